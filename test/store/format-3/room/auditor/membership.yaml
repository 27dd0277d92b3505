apiVersion: anteroom.dev/v1
kind: Membership
metadata: { name: layers }
spec: { collaboration: layers, owner: provider }
