apiVersion: v1
kind: Namespace
metadata:
  name: agency
---
apiVersion: v1
kind: Namespace
metadata:
  name: brand
---
apiVersion: v1
kind: Namespace
metadata:
  name: grocer
---
apiVersion: v1
kind: Namespace
metadata:
  name: panel
