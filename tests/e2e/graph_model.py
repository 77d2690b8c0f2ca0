"""A graph as two dicts, and random changes to it. It judges what a server restores."""

import copy


def downloaded(api, name):
    """(uid, revision, Model) of a graph on the server."""
    model = Model()
    pages = list(api.DownloadGraph(graph=name))
    for page in pages:
        model.nodes |= {node.id: fields_of(node) for node in page.nodes}
        model.links |= {link.id: fields_of(link) for link in page.links}
    return pages[0].header.uid, pages[0].header.revision, model


def fields_of(message):
    return {field.name: list(value) if field.label == field.LABEL_REPEATED else value
            for field, value in message.ListFields()}


class Model:
    """Nodes and links by id, each as the fields that its message has set."""

    def __init__(self):
        self.nodes = {}
        self.links = {}

    def __eq__(self, other):
        return (self.nodes, self.links) == (other.nodes, other.links)

    def copy(self):
        return copy.deepcopy(self)

    def apply(self, change):
        [(kind, item)] = change.items()
        if kind in ("put_node", "put_link"):
            (self.nodes if kind == "put_node" else self.links)[item["id"]] = dict(item)
        elif kind in ("patch_node", "patch_link"):
            (self.nodes if kind == "patch_node" else self.links)[item["id"]].update(item)
        elif kind == "remove_link":
            del self.links[item["id"]]
        else:
            del self.nodes[item]
            self.links = {id: link for id, link in self.links.items()
                          if item not in (link["source"], link["target"])}

    def random_batch(self, random, names, label_bytes):
        """Applies and returns valid changes, among `names` ids of each kind.

        Nearly every change sets a value that no other does, so a missing one shows.
        """
        changes = []
        for _ in range(random.randint(1, 30)):
            node, other = (f"n{random.randrange(names)}" for _ in range(2))
            link = f"k{random.randrange(names)}"
            cost = random.randint(1, 10**8) / 100
            label = str(cost).ljust(label_bytes, ".")
            roll = random.random()
            if node not in self.nodes:
                change = {"put_node": {"id": node, "label": label}}
            elif roll < 0.02:
                change = {"remove_node": node}
            elif roll < 0.5 or other not in self.nodes:
                change = {"patch_node": {"id": node, "label": label, "transit_cost": cost}}
            elif roll < 0.6 or link not in self.links:
                change = {"put_link": {"id": link, "source": node, "target": other, "cost": cost}}
            elif roll < 0.7:
                change = {"remove_link": {"id": link}}
            else:
                change = {"patch_link": {"id": link, "cost": cost}}
            self.apply(change)
            changes.append(change)
        return changes
