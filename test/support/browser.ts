import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { chromium, firefox, type Browser, type BrowserContextOptions, type Locator, type Page } from 'playwright-core';
import { TestServer, until } from './server.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** Chromium then opens no connection of its own, and can look up no name. */
const OFFLINE = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
];

/** The same for Firefox. Playwright's own settings for it turn off updates and telemetry. */
const FIREFOX_OFFLINE = { 'network.dns.disabled': true };

const BROWSERS = {
  Chromium: { variable: 'CHROMIUM', programs: ['chromium'] },
  Firefox: { variable: 'FIREFOX', programs: ['firefox-esr', 'firefox'] },
};
export type BrowserName = keyof typeof BROWSERS;

function findBrowser(name: BrowserName) {
  const { variable, programs } = BROWSERS[name];
  const folders = (process.env.PATH ?? '').split(delimiter);
  const found =
    process.env[variable] ||
    programs.flatMap((program) => folders.map((folder) => join(folder, program))).find(existsSync);
  if (found) return found;
  throw new Error(`There is no ${programs[0]} on PATH. Install it, or set ${variable} to its path.`);
}

let isBuilt = false;
/** Firefox reports a download with no id, which Playwright passes over. So the folder that it saves to is watched. */
const downloadFolders = new WeakMap<Browser, string>();

/** Builds the console, so that what is driven is what `src` holds. Firefox is the stock one, over WebDriver BiDi. */
export async function launchBrowser(name: BrowserName = 'Chromium') {
  if (!isBuilt) execFileSync(process.execPath, ['node_modules/vite/bin/vite.js', 'build'], { cwd: ROOT });
  isBuilt = true;
  const executablePath = findBrowser(name);
  if (name === 'Chromium')
    return chromium.launch({ executablePath, args: OFFLINE, ignoreDefaultArgs: ['--hide-scrollbars'] });
  const downloadsPath = mkdtempSync(join(tmpdir(), 'anteroom-downloads-'));
  const browser = await firefox.launch({
    executablePath,
    downloadsPath,
    channel: 'moz-firefox',
    firefoxUserPrefs: FIREFOX_OFFLINE,
  });
  downloadFolders.set(browser, downloadsPath);
  return browser.on('disconnected', () => rmSync(downloadsPath, { recursive: true, force: true }));
}

const statusLine = (status: number) => `A response with the status ${status}`;

/** One tab on a test server's console. */
export class Tab {
  /** Errors and warnings in the browser's console, refusals, uncaught errors, dialogs, and requests to anywhere else. */
  readonly complaints: string[] = [];

  private constructor(readonly page: Page) {}

  static async open(browser: Browser, served: TestServer, options: BrowserContextOptions = {}) {
    const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, ...options });
    const tab = new Tab(page);
    const { complaints } = tab;
    page.setDefaultTimeout(60_000);
    page.on('console', (message) => {
      // Chromium logs a line for every 4xx, and Firefox none. Responses are watched instead.
      const isStatus = message.text().startsWith('Failed to load resource: the server responded with a status of');
      if (['error', 'warning'].includes(message.type()) && !isStatus) complaints.push(message.text());
    });
    page.on('response', (response) => response.status() >= 400 && complaints.push(statusLine(response.status())));
    page.on('pageerror', (error) => complaints.push(String(error)));
    page.on('dialog', (dialog) => (complaints.push(`A dialog: ${dialog.message()}`), dialog.dismiss()));
    page.on('request', (request) => new URL(request.url()).origin !== served.url && complaints.push(request.url()));
    await page.goto(served.url);
    return tab;
  }

  static async signedIn(browser: Browser, served: TestServer, account: string, options?: BrowserContextOptions) {
    const tab = await Tab.open(browser, served, options);
    await tab.signIn(served.tokens[account]);
    await tab.heading('Collaborations').waitFor();
    return tab;
  }

  async signIn(token: string) {
    await this.page.getByLabel('Token').fill(token);
    await this.page.keyboard.press('Enter');
  }

  heading(name: string) {
    return this.page.getByRole('heading', { name, exact: true });
  }

  button(name: string) {
    return this.page.getByRole('button', { name, exact: true });
  }

  /** Waits until some visible element holds the text. */
  sees(text: string | RegExp) {
    return this.page.getByText(text).filter({ visible: true }).first().waitFor();
  }

  /** Presses Tab until the focus is on `target`. */
  async tabTo(target: Locator, key = 'Tab') {
    await target.waitFor();
    for (let presses = 0; presses < 60; presses++) {
      if (await target.evaluate((element) => element === document.activeElement)) return;
      await this.page.keyboard.press(key);
    }
    throw new Error(`${key} never reaches ${target}`);
  }

  /** The file that a button saves. */
  async download(button: string) {
    const folder = downloadFolders.get(this.page.context().browser());
    if (folder) {
      await this.button(button).click();
      const name = await until(() => {
        const [first, partial] = readdirSync(folder);
        return first &&
          !partial &&
          !first.endsWith('.part') &&
          statSync(join(folder, first), { throwIfNoEntry: false })?.size > 0
          ? first
          : undefined;
      });
      const text = readFileSync(join(folder, name), 'utf8');
      rmSync(join(folder, name));
      return { name, text };
    }
    const [download] = await Promise.all([this.page.waitForEvent('download'), this.button(button).click()]);
    return { name: download.suggestedFilename(), text: readFileSync(await download.path(), 'utf8') };
  }

  async saved(button: string) {
    return (await this.download(button)).text;
  }

  /** What the clipboard holds, as a paste gives it. Firefox lets no test read it outright. */
  async pasted() {
    const field = await this.page.evaluateHandle(() => document.body.appendChild(document.createElement('textarea')));
    await field.focus();
    await this.page.keyboard.press('ControlOrMeta+v');
    return field.evaluate((element) => (element.remove(), element.value));
  }

  /** The editor's text. */
  async sql() {
    return (await this.page.locator('.cm-line').allTextContents()).join('\n');
  }

  async go(name: string) {
    await this.page.getByRole('navigation', { name: 'Pages' }).getByRole('link', { name }).click();
    await this.heading(name).waitFor();
    await this.settled();
  }

  /** Waits until nothing is loading or running. */
  settled() {
    return this.page.locator('.loading:visible').first().waitFor({ state: 'detached' });
  }

  async write(sql: string) {
    await this.page.getByRole('textbox', { name: 'SQL' }).focus();
    await this.page.keyboard.press('ControlOrMeta+a');
    await this.page.keyboard.press('Backspace');
    await this.page.keyboard.insertText(sql);
  }

  async query(sql: string) {
    await this.write(sql);
    await Promise.all([this.page.waitForResponse(/v1\/query/), this.page.keyboard.press('ControlOrMeta+Enter')]);
    await this.settled();
  }

  /** The cells of the rows that are in view. */
  async rows() {
    const grid = this.page.getByRole('grid');
    await grid.waitFor();
    return grid.evaluate((element) =>
      [...element.querySelectorAll('[role=row]')]
        .slice(1)
        .map((row) => [...row.querySelectorAll('[role=gridcell]')].map((cell) => cell.textContent)),
    );
  }

  /** Every rule of axe that the page breaks, however slightly, with where. */
  async violations() {
    await this.page.evaluate(createRequire(import.meta.url)('axe-core').source);
    const { violations } = await this.page.evaluate('axe.run({ preload: false })');
    return violations.flatMap(({ id, impact, nodes }) => nodes.map(({ html }) => `${id} (${impact}): ${html}`));
  }

  /** Takes one refusal from the complaints. */
  async expectStatus(status: number) {
    await until(() => this.complaints.includes(statusLine(status)));
    this.complaints.splice(this.complaints.indexOf(statusLine(status)), 1);
  }

  close() {
    return this.page.context().close();
  }
}

/**
 * Mocha hooks for a suite that drives the console. After each test, its tabs and servers are closed, and it fails if a
 * tab has a complaint that the test did not take.
 */
function useBrowser(name: BrowserName) {
  let browser: Browser;
  const [tabs, servers]: [Tab[], TestServer[]] = [[], []];
  before(async () => (browser = await launchBrowser(name)));
  after(() => browser?.close());
  afterEach(async () => {
    const complaints = tabs.flatMap((tab) => tab.complaints);
    for (const one of [...tabs.splice(0), ...servers.splice(0)]) await one.close();
    expect(complaints).to.deep.equal([]);
  });
  return {
    name,
    async serve(...args: Parameters<typeof TestServer.start>) {
      servers.push(await TestServer.start(...args));
      return servers.at(-1);
    },
    /** Without an account, it stays at the sign-in page. */
    async open(served: TestServer, account?: string, options?: BrowserContextOptions) {
      tabs.push(await (account ? Tab.signedIn(browser, served, account, options) : Tab.open(browser, served, options)));
      return tabs.at(-1);
    },
  };
}

/** A suite that runs once in each browser. */
export function describeInBrowsers(title: string, define: (hooks: ReturnType<typeof useBrowser>) => void) {
  for (const name of Object.keys(BROWSERS) as BrowserName[])
    describe(`${title}, in ${name}`, () => define(useBrowser(name)));
}
