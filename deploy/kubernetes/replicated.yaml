# Three servers on three etcd members, in place of pathkeeper.yaml. It needs the secret
# "pathkeeper-tokens"; see docs/replication.md.

apiVersion: v1
kind: Service
metadata:
  name: pathkeeper-etcd
  labels: {app.kubernetes.io/name: pathkeeper-etcd}
spec:
  clusterIP: None
  # The members must find each other before any of them is ready.
  publishNotReadyAddresses: true
  selector: {app.kubernetes.io/name: pathkeeper-etcd}
  ports:
    - {name: client, port: 2379}
    - {name: peer, port: 2380}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: pathkeeper-etcd
  labels: {app.kubernetes.io/name: pathkeeper-etcd}
spec:
  replicas: 3
  serviceName: pathkeeper-etcd
  podManagementPolicy: Parallel
  selector:
    matchLabels: {app.kubernetes.io/name: pathkeeper-etcd}
  template:
    metadata:
      labels: {app.kubernetes.io/name: pathkeeper-etcd}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10002
        runAsGroup: 10002
        fsGroup: 10002
        seccompProfile: {type: RuntimeDefault}
      affinity:
        # Two members on one machine would take the quorum down with it.
        podAntiAffinity:
          requiredDuringSchedulingIgnoredDuringExecution:
            - topologyKey: kubernetes.io/hostname
              labelSelector:
                matchLabels: {app.kubernetes.io/name: pathkeeper-etcd}
      containers:
        - name: etcd
          image: quay.io/coreos/etcd:v3.4.23
          command: [etcd]
          args:
            - --name=$(POD)
            - --advertise-client-urls=http://$(POD).pathkeeper-etcd:2379
            - --initial-advertise-peer-urls=http://$(POD).pathkeeper-etcd:2380
          env:
            - name: POD
              valueFrom:
                fieldRef: {fieldPath: metadata.name}
            - {name: ETCD_DATA_DIR, value: /data/etcd}
            - {name: ETCD_LISTEN_CLIENT_URLS, value: "http://0.0.0.0:2379"}
            - {name: ETCD_LISTEN_PEER_URLS, value: "http://0.0.0.0:2380"}
            - name: ETCD_INITIAL_CLUSTER
              value: "pathkeeper-etcd-0=http://pathkeeper-etcd-0.pathkeeper-etcd:2380,\
                pathkeeper-etcd-1=http://pathkeeper-etcd-1.pathkeeper-etcd:2380,\
                pathkeeper-etcd-2=http://pathkeeper-etcd-2.pathkeeper-etcd:2380"
            # Without compaction, every batch ever written counts against the quota.
            - {name: ETCD_AUTO_COMPACTION_MODE, value: periodic}
            - {name: ETCD_AUTO_COMPACTION_RETENTION, value: 2m}
            - {name: ETCD_QUOTA_BACKEND_BYTES, value: "8589934592"}
            # etcd holds this many transactions in memory, and 5,000 more.
            - {name: ETCD_SNAPSHOT_COUNT, value: "1000"}
          ports:
            - {name: client, containerPort: 2379}
            - {name: peer, containerPort: 2380}
          resources:
            requests: {cpu: "1", memory: 4Gi}
            limits: {memory: 4Gi}
          # A member at its quota still serves reads and deletions, and must stay ready for them.
          readinessProbe:
            httpGet: {path: "/health?exclude=NOSPACE", port: client}
            periodSeconds: 5
            timeoutSeconds: 3
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: data, mountPath: /data}
  volumeClaimTemplates:
    - metadata: {name: data}
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          # Defragmenting needs room for a second copy.
          requests: {storage: 20Gi}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: pathkeeper-etcd
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: pathkeeper-etcd}
---
# etcd takes no token here, so only the servers and the other members may reach it.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: pathkeeper-etcd
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: pathkeeper-etcd}
  ingress:
    - from:
        - podSelector:
            matchLabels: {app.kubernetes.io/name: pathkeeper}
      ports: [{port: 2379}]
    - from:
        - podSelector:
            matchLabels: {app.kubernetes.io/name: pathkeeper-etcd}
---
apiVersion: v1
kind: Service
metadata:
  name: pathkeeper
  labels: {app.kubernetes.io/name: pathkeeper}
spec:
  selector: {app.kubernetes.io/name: pathkeeper}
  ports:
    - {name: grpc, port: 50051, targetPort: grpc}
    - {name: metrics, port: 9464, targetPort: metrics}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: pathkeeper
  labels: {app.kubernetes.io/name: pathkeeper}
spec:
  replicas: 3
  selector:
    matchLabels: {app.kubernetes.io/name: pathkeeper}
  template:
    metadata:
      labels: {app.kubernetes.io/name: pathkeeper}
    spec:
      automountServiceAccountToken: false
      # Kubernetes would otherwise set PATHKEEPER_* variables of its own.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: pathkeeper}
      containers:
        - name: pathkeeper
          image: pathkeeper:latest  # Name your own registry's copy.
          imagePullPolicy: IfNotPresent
          args:
            - --tokens
            - /etc/pathkeeper/tokens
            - --log-format
            - json
            - --etcd
            - "pathkeeper-etcd-0.pathkeeper-etcd:2379,\
              pathkeeper-etcd-1.pathkeeper-etcd:2379,\
              pathkeeper-etcd-2.pathkeeper-etcd:2379"
          env:
            - {name: PATHKEEPER_DATA_DIR, value: ""}
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: metrics, containerPort: 9464}
          resources:
            requests: {cpu: "1", memory: 2Gi}
            # --max-memory follows this limit. A CPU limit would stall updates behind queries.
            limits: {memory: 2Gi, ephemeral-storage: 1Gi}
          # The server serves once it has read its graphs, for which this allows ten minutes.
          startupProbe:
            grpc: {port: 50051}
            periodSeconds: 2
            failureThreshold: 300
          # These do not fail for want of etcd, so queries outlast it.
          readinessProbe:
            grpc: {port: 50051}
            periodSeconds: 5
            timeoutSeconds: 3
          livenessProbe:
            grpc: {port: 50051}
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
            # A whole folder, since Kubernetes does not update a file mounted with subPath.
            - {name: tokens, mountPath: /etc/pathkeeper, readOnly: true}
      volumes:
        - name: tmp
          emptyDir: {}
        - name: tokens
          secret: {secretName: pathkeeper-tokens}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: pathkeeper
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: pathkeeper}
