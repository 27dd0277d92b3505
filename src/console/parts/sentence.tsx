import type { VNode } from 'preact';
import { printableLines } from '../../common/format/terminal.js';
import { hasPage } from '../pages/manual/pages.js';
import { linkToManual } from '../state/route.js';

const MANUAL_PAGE = /\b(docs\/[a-z/-]+\.md)\b/;

/** The server's words. Where they name a page of the manual, that is a link. */
export function Sentence({ text }: { text: string }): VNode {
  const parts = printableLines(text).split(MANUAL_PAGE);
  return <>{parts.map((part, i) => (i % 2 === 1 && hasPage(part) ? <a href={linkToManual(part)}>{part}</a> : part))}</>;
}
