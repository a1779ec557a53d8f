# Create the secret first, as docs/guides/deployment.md shows, then: kubectl apply -k deploy/kubernetes
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: authcenter
resources:
  - deployment.yaml
  - service.yaml
  - ingress.yaml
  - disruption-budget.yaml
images:
  # Build the Dockerfile and push it to a registry of yours.
  - name: authcenter
    newName: registry.example.com/authcenter
    newTag: "1"
# The generated name changes with the content, so that a new setting restarts the pods.
configMapGenerator:
  - name: authcenter
    files: [config.yaml]
