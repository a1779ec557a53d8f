apiVersion: apps/v1
kind: Deployment
metadata:
  name: authcenter
spec:
  replicas: 2
  # The old pods end before a new one starts, since a new version may migrate the store.
  strategy:
    type: Recreate
  selector:
    matchLabels: { app.kubernetes.io/name: authcenter }
  template:
    metadata:
      labels: { app.kubernetes.io/name: authcenter }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      # The pause below, server.shutdown_timeout, and time to write the last audit events.
      terminationGracePeriodSeconds: 45
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        seccompProfile: { type: RuntimeDefault }
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/name: authcenter }
      containers:
        - name: authcenter
          image: authcenter
          args: [serve]
          # config.yaml is found here, also by commands that kubectl exec runs.
          workingDir: /etc/authcenter
          env:
            - { name: GOMEMLIMIT, value: 800MiB }
          ports:
            - { name: http, containerPort: 8080 }
          # The server listens only once its indexes and migrations are done.
          startupProbe:
            httpGet: { path: /health, port: http }
            periodSeconds: 2
            failureThreshold: 300
          # Not /ready: a restart does not mend the store.
          livenessProbe:
            httpGet: { path: /health, port: http }
            periodSeconds: 10
            timeoutSeconds: 5
          # Six failures outlast a MongoDB election, during which tokens are still verified from memory.
          readinessProbe:
            httpGet: { path: /ready, port: http }
            periodSeconds: 5
            timeoutSeconds: 3
            failureThreshold: 6
          lifecycle:
            # Requests keep coming until the ingress has heard that the pod is going.
            preStop:
              sleep: { seconds: 5 }
          resources:
            requests: { cpu: 500m, memory: 256Mi }
            limits: { cpu: "2", memory: 1Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: config, mountPath: /etc/authcenter, readOnly: true }
            - { name: secrets, mountPath: /run/secrets/authcenter, readOnly: true }
            - { name: tmp, mountPath: /tmp }
      volumes:
        - name: config
          configMap: { name: authcenter }
        - name: secrets
          secret: { secretName: authcenter, defaultMode: 288 } # 0440
        - name: tmp
          emptyDir: { sizeLimit: 512Mi }
