apiVersion: anteroom.dev/v1
kind: DataSource
metadata:
  name: campaigns
spec:
  file: { path: campaigns.csv }
---
apiVersion: anteroom.dev/v1
kind: DataSource
metadata:
  name: campaign-descriptions
spec:
  file: { path: campaign_descriptions.csv }
---
apiVersion: anteroom.dev/v1
kind: DataSource
metadata:
  name: coupon-redemptions
spec:
  file: { path: coupon_redemptions.csv }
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
  name: marketing
spec:
  version: V1
  datasets:
    - alias: campaigns
      data_object_fqn: campaigns
      allowed_analyses: template_and_freeform_sql
      schema_and_template_policies:
        campaign_id: { category: passthrough }
        household_id: { category: join_custom }
      column_order: [campaign_id, household_id]
      freeform_sql_policies:
        aggregation_policy:
          name: ten_households
          entity_keys: [household_id]
    - alias: campaign_descriptions
      data_object_fqn: campaign_descriptions
      allowed_analyses: template_and_freeform_sql
      schema_and_template_policies:
        campaign_id: { category: passthrough }
        campaign_type: { category: passthrough }
        start_date: { category: passthrough }
        end_date: { category: passthrough }
      column_order: [campaign_id, campaign_type, start_date, end_date]
      require_freeform_sql_policy: false # it names no household
    - alias: coupon_redemptions
      data_object_fqn: coupon_redemptions
      allowed_analyses: template_and_freeform_sql
      schema_and_template_policies:
        household_id: { category: join_custom }
        campaign_id: { category: passthrough }
        redemption_date: { category: passthrough }
      column_order: [household_id, campaign_id, redemption_date]
      freeform_sql_policies:
        aggregation_policy:
          name: ten_households
          entity_keys: [household_id]
