// Writes this room's made-up data. The seed is fixed, so `node generate.mjs` always writes the same files.
import { writeFileSync } from 'node:fs';

let state = 2017;
const random = () => (state = (state * 48271) % 2147483647) / 2147483647;
const below = (limit) => Math.floor(random() * limit);
const pick = (items) => items[below(items.length)];
const moment = (day, minute = 0) => new Date(Date.UTC(2017, 0, 1 + day, 0, minute)).toISOString();
const date = (day) => moment(day).slice(0, 10);

const files = {
  'grocer/transactions.csv': [
    'household_id,basket_id,product_id,quantity,sales_value,retail_disc,week,transaction_timestamp',
  ],
  'brand/campaigns.csv': ['campaign_id,household_id'],
  'brand/campaign_descriptions.csv': ['campaign_id,campaign_type,start_date,end_date'],
  'brand/coupon_redemptions.csv': ['household_id,campaign_id,redemption_date'],
  'panel/demographics.csv': ['household_id,age,income,marital_status'],
};
const add = (file, ...cells) => files[file].push(cells.join(','));

const HOUSEHOLDS = 400;
/** The households above this number never shop at the grocer. */
const SHOPPERS = 360;
/** How much likelier a household is to shop while a campaign that reached it runs. */
const LIFT = 2;

// Campaigns 13 and 14 are pilots, each too small to show by itself. Days count from the first of January.
const CAMPAIGNS = [
  { id: 13, type: 'mail', start: 40, end: 70, reaches: (household) => household % 60 === 1 },
  { id: 14, type: 'mail', start: 75, end: 105, reaches: (household) => household % 60 === 2 },
  { id: 15, type: 'mail', start: 120, end: 175, reaches: () => random() < 0.3 },
  { id: 16, type: 'email', start: 140, end: 195, reaches: () => random() < 0.35 },
  { id: 17, type: 'display', start: 285, end: 330, reaches: () => random() < 0.25 },
  { id: 18, type: 'email', start: 302, end: 357, reaches: () => random() < 0.5 },
];
for (const { id, type, start, end } of CAMPAIGNS)
  add('brand/campaign_descriptions.csv', id, type, date(start), date(end));

let baskets = 0;
function addBasket(household, day) {
  const basket = ++baskets;
  const time = moment(day, 480 + below(780)).replace(/T(.{8}).*/, ' $1');
  // Low numbers are the popular products.
  const products = new Set(Array.from({ length: 1 + below(2) }, () => 1 + Math.floor(random() ** 3 * 30)));
  for (const product of products) {
    const quantity = pick([1, 1, 1, 2, 3]);
    const discount = random() < 0.4 ? (10 + below(80)) / 100 : 0;
    const value = (quantity * (1.99 + ((product * 37) % 60) / 10) - discount).toFixed(2);
    const week = 1 + Math.floor(day / 7);
    add('grocer/transactions.csv', household, basket, product, quantity, value, discount, week, time);
  }
}

for (let household = 1; household <= HOUSEHOLDS; household++) {
  const seen = CAMPAIGNS.filter(({ reaches }) => reaches(household));
  for (const { id, start, end } of seen) {
    add('brand/campaigns.csv', id, household);
    if (household <= SHOPPERS && random() < 0.12)
      add('brand/coupon_redemptions.csv', household, id, date(start + below(end - start)));
  }
  if (random() < 0.6) {
    const age = random() < 0.05 ? '19-24' : pick(['25-44', '25-44', '45-64', '65+']);
    const income = pick(['low', 'middle', 'middle', 'high']);
    add('panel/demographics.csv', household, age, income, pick(['married', 'single']));
  }
  if (household > SHOPPERS) continue;
  const first = random() < 0.5 ? 0 : below(330);
  const last = random() < 0.8 ? 365 : first + below(365 - first);
  const chance = 0.01 + random() * 0.03;
  for (let day = first; day < last; day++) {
    const isExposed = seen.some(({ start, end }) => start <= day && day <= end);
    const season = day >= 334 ? 1.5 : 1;
    if (random() < chance * season * (isExposed ? LIFT : 1)) addBasket(household, day);
  }
}

for (const [file, lines] of Object.entries(files))
  writeFileSync(new URL(file, import.meta.url), `${lines.join('\n')}\n`);
