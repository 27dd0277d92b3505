apiVersion: anteroom.dev/v1
kind: DataSource
metadata:
  name: transactions
spec:
  file: { path: transactions.csv }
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
  name: sales
spec:
  version: V1
  datasets:
    - alias: transactions
      data_object_fqn: transactions
      allowed_analyses: template_and_freeform_sql
      schema_and_template_policies:
        household_id: { category: join_custom }
        basket_id: { category: passthrough }
        product_id: { category: passthrough }
        quantity: { category: passthrough }
        sales_value: { category: passthrough }
        retail_disc: { category: passthrough }
        week: { category: passthrough }
        transaction_timestamp: { category: passthrough }
      column_order: [household_id, basket_id, product_id, quantity, sales_value, retail_disc, week, transaction_timestamp]
      freeform_sql_policies:
        aggregation_policy:
          name: ten_households
          entity_keys: [household_id]
          owned_keys: [basket_id]
