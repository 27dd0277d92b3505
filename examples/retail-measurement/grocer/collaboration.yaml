apiVersion: anteroom.dev/v1
kind: Collaboration
metadata:
  name: retail
spec:
  description: An agency measures a brand's campaigns against a grocer's sales, with free-form SQL.
  owner: grocer
  collaborator_identifier_aliases: { grocer: grocer, brand: brand, panel: panel, agency: agency }
  analysis_runners:
    agency:
      data_providers:
        grocer:
          data_offerings: [{ id: sales_V1 }]
        brand:
          data_offerings: [{ id: marketing_V1 }]
        panel:
          data_offerings: [{ id: households_V1 }]
