apiVersion: anteroom.dev/v1
kind: Membership
metadata:
  name: retail
spec:
  collaboration: retail
  owner: grocer
