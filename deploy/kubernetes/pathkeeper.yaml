# One server and its volume. It needs the secret "pathkeeper-tokens"; see docs/operations.md.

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
kind: StatefulSet
metadata:
  name: pathkeeper
  labels: {app.kubernetes.io/name: pathkeeper}
spec:
  # Each replica would have a journal, and so graphs, of its own. See replicated.yaml.
  replicas: 1
  serviceName: pathkeeper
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
      containers:
        - name: pathkeeper
          image: pathkeeper:latest  # Name your own registry's copy.
          imagePullPolicy: IfNotPresent
          args: [--tokens, /etc/pathkeeper/tokens, --log-format, json]
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: metrics, containerPort: 9464}
          resources:
            requests: {cpu: "1", memory: 2Gi}
            # --max-memory follows this limit. A CPU limit would stall updates behind queries.
            limits: {memory: 2Gi, ephemeral-storage: 1Gi}
          # The server serves once it has restored its graphs, for which this allows ten minutes.
          startupProbe:
            grpc: {port: 50051}
            periodSeconds: 2
            failureThreshold: 300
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
            - {name: data, mountPath: /data}
            - {name: tmp, mountPath: /tmp}
            # A whole folder, since Kubernetes does not update a file mounted with subPath.
            - {name: tokens, mountPath: /etc/pathkeeper, readOnly: true}
      volumes:
        - name: tmp
          emptyDir: {}
        - name: tokens
          secret: {secretName: pathkeeper-tokens}
  volumeClaimTemplates:
    - metadata: {name: data}
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 10Gi}
