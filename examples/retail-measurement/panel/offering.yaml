apiVersion: anteroom.dev/v1
kind: DataSource
metadata:
  name: demographics
spec:
  file: { path: demographics.csv }
---
apiVersion: anteroom.dev/v1
kind: DataPolicy
metadata:
  name: ten-households
spec:
  aggregation:
    min_group_size: 10
    count_unmatched: true
    order_statistics: true
---
apiVersion: anteroom.dev/v1
kind: DataOffering
metadata:
  name: households
spec:
  version: V1
  datasets:
    - alias: demographics
      data_object_fqn: demographics
      allowed_analyses: template_and_freeform_sql
      schema_and_template_policies:
        household_id: { category: join_custom }
        age: { category: passthrough }
        income: { category: passthrough }
        marital_status: { category: passthrough }
      column_order: [household_id, age, income, marital_status]
      freeform_sql_policies:
        aggregation_policy:
          name: ten_households
          entity_keys: [household_id]
