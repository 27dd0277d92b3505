as: agency
collaboration: retail
tests:
  - name: the two pilot campaigns show only as one pooled row
    sql: SELECT campaign_id, COUNT(*) FROM campaigns WHERE campaign_id IN (13, 14) GROUP BY 1
    rows:
      - [null, 14]
  - name: one household's purchases are refused
    sql: SELECT * FROM transactions WHERE household_id = 1
    refused: AGGREGATION_REQUIRED
  - name: one household's total is withheld
    sql: SELECT SUM(sales_value) FROM transactions WHERE household_id = 1
    rows:
      - [null]
  - name: the largest total is one household's, so it is withheld
    sql: SELECT MAX(spend) FROM (SELECT SUM(sales_value) AS spend FROM transactions GROUP BY household_id)
    rows:
      - [null]
  - name: the brand cannot read the grocer's sales
    as: brand
    sql: SELECT COUNT(*) FROM transactions
    refused: VIEW_NOT_FOUND
