apiVersion: anteroom.dev/v1
kind: DataSource
metadata: { name: visits }
spec:
  file: { path: visits.csv }
  policies:
    row_access_policy: { name: europe, columns: [region] }
    masking_policies: [{ name: domain_only, columns: [email] }]
    aggregation_policy: { name: two_patients, entity_keys: [patient] }
    join_policy: { name: may_join, columns: [clinic, day] }
    projection_policies: [{ name: no_salary, columns: [salary] }]
---
apiVersion: anteroom.dev/v1
kind: DataPolicy
metadata: { name: europe }
spec:
  row_access: { arguments: [region], body: "region = 'EU' OR current_account() = 'auditor'" }
---
apiVersion: anteroom.dev/v1
kind: DataPolicy
metadata: { name: domain-only }
spec:
  masking: { body: "split_part(val, '@', 2)" }
---
apiVersion: anteroom.dev/v1
kind: DataPolicy
metadata: { name: shout }
spec:
  masking: { body: upper(val) }
---
apiVersion: anteroom.dev/v1
kind: DataPolicy
metadata: { name: month-only }
spec:
  masking: { body: "date_trunc('month', val)" }
---
apiVersion: anteroom.dev/v1
kind: DataPolicy
metadata: { name: has-no-name }
spec:
  row_access: { arguments: [address], body: "address = 'example.org'" }
---
apiVersion: anteroom.dev/v1
kind: DataPolicy
metadata: { name: two-patients }
spec:
  aggregation: { min_group_size: 2 }
---
apiVersion: anteroom.dev/v1
kind: DataPolicy
metadata: { name: three-visits }
spec:
  exempt_accounts: [auditor]
  aggregation: { min_group_size: 3 }
---
apiVersion: anteroom.dev/v1
kind: DataPolicy
metadata: { name: no-salary }
spec:
  exempt_accounts: [auditor]
  projection: { allow: false }
---
apiVersion: anteroom.dev/v1
kind: DataPolicy
metadata: { name: blank }
spec:
  projection: { allow: false, enforcement: nullify }
---
apiVersion: anteroom.dev/v1
kind: DataPolicy
metadata: { name: may-join }
spec:
  join: { join_required: false }
---
apiVersion: anteroom.dev/v1
kind: DataOffering
metadata: { name: care }
spec:
  version: V1
  datasets:
    - alias: visits
      data_object_fqn: visits
      allowed_analyses: template_and_freeform_sql
      schema_and_template_policies:
        clinic: { category: passthrough }
        email: { category: passthrough }
        cost: { category: passthrough }
        salary: { category: passthrough }
        day: { category: timestamp }
      freeform_sql_policies:
        aggregation_policy: { name: three_visits }
        join_policy: { name: may_join, columns: [clinic] }
        projection_policies: [{ name: blank, columns: [cost] }]
        row_access_policy: { name: has_no_name, columns: [email] }
        masking_policies:
          - { name: shout, columns: [email] }
          - { name: month_only, columns: [timestamp] }
---
apiVersion: anteroom.dev/v1
kind: Template
metadata: { name: by-clinic }
spec:
  version: V1
  type: sql_analysis
  template: SELECT clinic, email, COUNT(*) FROM IDENTIFIER({{ source_table[0] }}) GROUP BY ALL
---
apiVersion: anteroom.dev/v1
kind: Template
metadata: { name: everything }
spec:
  version: V1
  type: sql_analysis
  template: SELECT clinic FROM IDENTIFIER({{ source_table[0] }})
---
apiVersion: anteroom.dev/v1
kind: Collaboration
metadata: { name: layers }
spec:
  owner: provider
  collaborator_identifier_aliases: { provider: provider, analyst: analyst, auditor: auditor }
  analysis_runners:
    analyst:
      data_providers: { provider: { data_offerings: [{ id: care_V1 }] } }
      templates: [{ id: by_clinic_V1 }, { id: everything_V1 }]
    auditor:
      data_providers: { provider: { data_offerings: [{ id: care_V1 }] } }
