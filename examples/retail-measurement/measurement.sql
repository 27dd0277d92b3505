-- Everyday measurement queries. Each runs in this room, and a test compares its answer with plain DuckDB's.

-- reach_by_campaign
SELECT d.campaign_type, c.campaign_id, COUNT(DISTINCT c.household_id) AS reach
FROM campaigns c JOIN campaign_descriptions d ON d.campaign_id = c.campaign_id
GROUP BY 1, 2 ORDER BY reach DESC;

-- frequency_distribution
WITH f AS (SELECT household_id, COUNT(*) AS freq FROM campaigns GROUP BY household_id)
SELECT CASE WHEN freq >= 10 THEN '10+' ELSE freq::varchar END AS frequency, COUNT(*) AS households
FROM f GROUP BY 1 ORDER BY MIN(freq);

-- reach_and_avg_frequency
SELECT d.campaign_type, COUNT(DISTINCT c.household_id) AS reach, COUNT(*) AS impressions,
  ROUND(COUNT(*) / NULLIF(COUNT(DISTINCT c.household_id), 0), 2) AS avg_frequency
FROM campaigns c JOIN campaign_descriptions d USING (campaign_id) GROUP BY 1 ORDER BY 1;

-- cumulative_reach_curve
WITH first_exp AS (
  SELECT c.household_id, MIN(d.start_date) AS first_date
  FROM campaigns c JOIN campaign_descriptions d USING (campaign_id) GROUP BY 1)
SELECT DATE_TRUNC('month', first_date) AS month, COUNT(*) AS new_reach,
  SUM(COUNT(*)) OVER (ORDER BY DATE_TRUNC('month', first_date)) AS cumulative_reach
FROM first_exp GROUP BY 1 ORDER BY 1;

-- overlap_match_rate
WITH a AS (SELECT DISTINCT household_id FROM campaigns), b AS (SELECT DISTINCT household_id FROM transactions)
SELECT COUNT(*) AS audience, COUNT(b.household_id) AS matched, ROUND(100.0 * COUNT(b.household_id) / COUNT(*), 1) AS match_rate
FROM a LEFT JOIN b ON a.household_id = b.household_id;

-- overlap_venn_full_join
WITH a AS (SELECT DISTINCT household_id FROM campaigns), b AS (SELECT DISTINCT household_id FROM transactions)
SELECT CASE WHEN a.household_id IS NULL THEN 'retailer only' WHEN b.household_id IS NULL THEN 'brand only' ELSE 'both' END AS segment, COUNT(*) AS households
FROM a FULL OUTER JOIN b ON a.household_id = b.household_id GROUP BY 1 ORDER BY 1;

-- last_touch_row_number
WITH touches AS (
  SELECT t.basket_id, t.product_id, t.household_id, t.sales_value, c.campaign_id,
    ROW_NUMBER() OVER (PARTITION BY t.household_id, t.basket_id, t.product_id ORDER BY d.start_date DESC, c.campaign_id) AS rn
  FROM transactions t JOIN campaigns c ON c.household_id = t.household_id
  JOIN campaign_descriptions d ON d.campaign_id = c.campaign_id
  WHERE t.transaction_timestamp BETWEEN d.start_date AND DATEADD(day, 30, d.start_date))
SELECT campaign_id, COUNT(DISTINCT household_id) AS converters, SUM(sales_value) AS revenue
FROM touches WHERE rn = 1 GROUP BY 1 ORDER BY revenue DESC;

-- linear_multi_touch
WITH touches AS (
  SELECT t.household_id, c.campaign_id, t.sales_value / COUNT(*) OVER (PARTITION BY t.household_id, t.basket_id, t.product_id) AS credit
  FROM transactions t JOIN campaigns c ON c.household_id = t.household_id
  JOIN campaign_descriptions d ON d.campaign_id = c.campaign_id
  WHERE t.transaction_timestamp::date BETWEEN d.start_date AND d.end_date)
SELECT campaign_id, SUM(credit) AS revenue FROM touches GROUP BY 1 ORDER BY 2 DESC;

-- sales_in_flight
SELECT c.campaign_id, COUNT(DISTINCT t.household_id) AS buyers, COUNT(DISTINCT t.basket_id) AS baskets, SUM(t.sales_value) AS revenue
FROM campaigns c JOIN campaign_descriptions d ON d.campaign_id = c.campaign_id
JOIN transactions t ON t.household_id = c.household_id AND t.transaction_timestamp::date BETWEEN d.start_date AND d.end_date
GROUP BY 1 ORDER BY 1;

-- lift_exposed_vs_control_left_join
WITH exposed AS (SELECT DISTINCT household_id FROM campaigns WHERE campaign_id = 18),
spend AS (SELECT household_id, SUM(sales_value) AS spend FROM transactions
  WHERE transaction_timestamp >= '2017-10-30' AND transaction_timestamp < '2017-12-25' GROUP BY 1)
SELECT IFF(e.household_id IS NOT NULL, 'exposed', 'control') AS grp, COUNT(*) AS households, AVG(s.spend) AS avg_spend, STDDEV(s.spend) AS sd
FROM spend s LEFT JOIN exposed e ON e.household_id = s.household_id GROUP BY 1 ORDER BY 1;

-- lift_diff_in_diff
WITH hh AS (
  SELECT t.household_id, MAX(CASE WHEN c.household_id IS NOT NULL THEN 1 ELSE 0 END) AS exposed,
    SUM(CASE WHEN t.week BETWEEN 37 AND 44 THEN t.sales_value ELSE 0 END) AS pre,
    SUM(CASE WHEN t.week BETWEEN 45 AND 52 THEN t.sales_value ELSE 0 END) AS post
  FROM transactions t LEFT JOIN campaigns c ON c.household_id = t.household_id AND c.campaign_id = 18 GROUP BY 1)
SELECT AVG(CASE WHEN exposed = 1 THEN post - pre END) - AVG(CASE WHEN exposed = 0 THEN post - pre END) AS did, COUNT(*) AS households FROM hh;

-- redemption_rate_by_campaign
SELECT c.campaign_id, COUNT(DISTINCT c.household_id) AS targeted, COUNT(DISTINCT r.household_id) AS redeemers,
  DIV0(COUNT(DISTINCT r.household_id), COUNT(DISTINCT c.household_id)) AS rate
FROM campaigns c LEFT JOIN coupon_redemptions r ON r.household_id = c.household_id AND r.campaign_id = c.campaign_id
GROUP BY 1 ORDER BY 1;

-- unexposed_buyers_not_in
SELECT COUNT(DISTINCT household_id) AS households, SUM(sales_value) AS revenue FROM transactions
WHERE household_id NOT IN (SELECT household_id FROM campaigns);

-- exposed_buyers_exists
SELECT DATE_TRUNC('month', t.transaction_timestamp) AS month, SUM(t.sales_value) AS revenue FROM transactions t
WHERE EXISTS (SELECT 1 FROM campaigns c WHERE c.household_id = t.household_id) GROUP BY 1 ORDER BY 1;

-- rfm_ntile
WITH hh AS (SELECT household_id, DATEDIFF('day', MAX(transaction_timestamp), '2018-01-01'::date) AS recency,
  COUNT(DISTINCT basket_id) AS frequency, SUM(sales_value) AS monetary FROM transactions GROUP BY 1),
s AS (SELECT *, NTILE(3) OVER (ORDER BY recency DESC, household_id) AS r, NTILE(3) OVER (ORDER BY frequency, household_id) AS f, NTILE(3) OVER (ORDER BY monetary, household_id) AS m FROM hh)
SELECT r, f, m, COUNT(*) AS households, AVG(monetary) AS avg_spend FROM s GROUP BY 1, 2, 3 ORDER BY 1, 2, 3;

-- above_average_spenders
WITH hh AS (SELECT household_id, SUM(sales_value) AS spend FROM transactions GROUP BY 1)
SELECT d.income, COUNT(*) AS heavy_households FROM hh JOIN demographics d USING (household_id)
WHERE hh.spend > (SELECT AVG(spend) FROM hh) GROUP BY 1 ORDER BY 1;

-- basket_percentiles
WITH b AS (SELECT household_id, basket_id, SUM(sales_value) AS v FROM transactions GROUP BY 1, 2)
SELECT PERCENTILE_CONT(0.25) WITHIN GROUP (ORDER BY v) AS p25, PERCENTILE_CONT(0.5) WITHIN GROUP (ORDER BY v) AS p50, PERCENTILE_CONT(0.9) WITHIN GROUP (ORDER BY v) AS p90 FROM b;

-- average_basket_value
WITH b AS (SELECT basket_id, SUM(sales_value) AS v, SUM(quantity) AS units FROM transactions GROUP BY basket_id)
SELECT COUNT(*) AS baskets, AVG(v) AS avg_basket, AVG(units) AS avg_units FROM b;

-- data_date_range
SELECT MIN(transaction_timestamp)::date AS first_day, MAX(transaction_timestamp)::date AS last_day, COUNT(*) AS n FROM transactions;

-- tenure_min_max_per_household
WITH hh AS (SELECT household_id, MIN(transaction_timestamp) AS first_buy, MAX(transaction_timestamp) AS last_buy FROM transactions GROUP BY household_id)
SELECT FLOOR(DATEDIFF(day, first_buy, last_buy) / 60) * 60 AS tenure_days, COUNT(*) AS households FROM hh GROUP BY 1 ORDER BY 1;

-- rollup_subtotals
SELECT d.age, d.marital_status, COUNT(DISTINCT t.household_id) AS households, SUM(t.sales_value) AS revenue
FROM transactions t JOIN demographics d USING (household_id) GROUP BY ROLLUP (d.age, d.marital_status) ORDER BY 1, 2;

-- basket_affinity
SELECT a.product_id AS p1, b.product_id AS p2, COUNT(DISTINCT a.basket_id) AS baskets
FROM transactions a JOIN transactions b ON a.basket_id = b.basket_id AND a.product_id < b.product_id
GROUP BY 1, 2 HAVING COUNT(DISTINCT a.household_id) >= 10 ORDER BY baskets DESC, 1, 2 LIMIT 10;

-- share_of_total_window
SELECT d.income, SUM(t.sales_value) AS revenue, 100 * SUM(t.sales_value) / SUM(SUM(t.sales_value)) OVER () AS pct
FROM transactions t JOIN demographics d USING (household_id) GROUP BY 1 ORDER BY 2 DESC;

-- weekly_trend_wow
WITH w AS (SELECT week, SUM(sales_value) AS revenue FROM transactions GROUP BY 1)
SELECT week, revenue, revenue / LAG(revenue) OVER (ORDER BY week) - 1 AS wow, AVG(revenue) OVER (ORDER BY week ROWS BETWEEN 3 PRECEDING AND CURRENT ROW) AS ma4 FROM w ORDER BY week;

-- top_products_per_quarter
SELECT QUARTER(transaction_timestamp) AS q, product_id, SUM(sales_value) AS revenue FROM transactions
GROUP BY 1, 2 QUALIFY RANK() OVER (PARTITION BY q ORDER BY revenue DESC) <= 3 ORDER BY 1, 3 DESC;

-- promo_share_pg_filter
SELECT TO_CHAR(transaction_timestamp, 'YYYY-MM') AS month,
  ROUND((SUM(sales_value) FILTER (WHERE retail_disc > 0) / SUM(sales_value))::numeric, 4) AS promo_share
FROM transactions WHERE transaction_timestamp >= DATE '2018-01-01' - INTERVAL '6 months' GROUP BY 1 ORDER BY 1;

-- date_spine_generate_series
WITH days AS (SELECT d::date AS day FROM generate_series(DATE '2017-12-01', DATE '2017-12-31', INTERVAL '1 day') AS g(d))
SELECT days.day, COALESCE(SUM(t.sales_value), 0) AS revenue FROM days LEFT JOIN transactions t ON t.transaction_timestamp::date = days.day GROUP BY 1 ORDER BY 1;

-- cuped_correlation
WITH hh AS (SELECT household_id, SUM(IFF(week <= 26, sales_value, 0)) AS pre, SUM(IFF(week > 26, sales_value, 0)) AS post FROM transactions GROUP BY 1)
SELECT CORR(post, pre) AS r, COVAR_SAMP(post, pre) / VAR_SAMP(pre) AS theta FROM hh;

-- funnel_union_all
SELECT 'targeted' AS step, COUNT(DISTINCT household_id) AS households FROM campaigns
UNION ALL SELECT 'shopped', COUNT(DISTINCT c.household_id) FROM campaigns c JOIN transactions t USING (household_id)
UNION ALL SELECT 'redeemed', COUNT(DISTINCT household_id) FROM coupon_redemptions;

-- path_to_conversion_listagg
WITH p AS (SELECT c.household_id, LISTAGG(d.campaign_type, ' > ') WITHIN GROUP (ORDER BY d.start_date, d.campaign_id) AS path
  FROM campaigns c JOIN campaign_descriptions d USING (campaign_id) GROUP BY 1)
SELECT path, COUNT(*) AS households FROM p GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 10;
