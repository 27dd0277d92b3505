import { highlightCode, type Highlighter } from '@lezer/highlight';
import type { ComponentChild, VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { printableLines } from '../../common/format/terminal.js';
import { dialect, highlighter, wordHighlighter } from './sql-language.js';

const MAX_HIGHLIGHTED = 50_000;
const JINJA = /(\{\{.*?\}\}|\{%.*?%\})/;

type Language = 'sql' | 'template';

function highlighted(sql: string, style: Highlighter): ComponentChild[] {
  const parts: ComponentChild[] = [];
  const put = (text: string, name: string): unknown => parts.push(name ? <span class={name}>{text}</span> : text);
  highlightCode(sql, dialect.language.parser.parse(sql), style, put, () => parts.push('\n'));
  return parts;
}

function templateLine(line: string): ComponentChild[] {
  return line
    .split(JINJA)
    .map((part, i) => (i % 2 ? <span class="sql-jinja">{part}</span> : highlighted(part, wordHighlighter)));
}

/** A template's lines are numbered, as its refusals name them. */
function partsOf(text: string, language: Language | undefined): ComponentChild {
  const isLong = text.length > MAX_HIGHLIGHTED;
  if (language === 'template') return text.split('\n').map((line) => <span>{isLong ? line : templateLine(line)}</span>);
  return language && !isLong ? highlighted(text, highlighter) : text;
}

/** Lines wrap, and marks that would reorder or hide text are spelled out: a reviewer sees all that is there. */
export function Code({ text, language }: { text: string; language?: Language }): VNode {
  const parts = useMemo(
    () => partsOf(printableLines(text.replaceAll('\r\n', '\n')).trimEnd(), language),
    [text, language],
  );
  return <pre class={language === 'template' ? 'code lines' : 'code'}>{parts}</pre>;
}
