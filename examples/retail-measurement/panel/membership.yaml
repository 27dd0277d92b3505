apiVersion: anteroom.dev/v1
kind: Membership
metadata:
  name: retail
spec:
  collaboration: retail
  owner: grocer
  shares:
    - runner: agency
      data_offerings: [households_V1]
