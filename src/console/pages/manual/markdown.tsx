import MarkdownIt from 'markdown-it';
import { h, type ComponentChild } from 'preact';
import { linkToManual } from '../../state/route.js';
import { hasPage } from './pages.js';

type Token = ReturnType<InstanceType<typeof MarkdownIt>['parse']>[number];

/** As GitHub makes them, so that the manual's own links hold. */
function anchorOf(heading: string): string {
  return heading
    .toLowerCase()
    .replace(/[^\p{L}\p{N} _-]/gu, '')
    .replaceAll(' ', '-');
}

/** A link to anything but the manual stays as its words. */
function link(target: string, page: string, children: ComponentChild[]): ComponentChild {
  const { protocol, pathname, hash } = new URL(target, `manual:/${page}`);
  const path = pathname.slice(1);
  return protocol === 'manual:' && hasPage(path) ? (
    <a href={linkToManual(path, hash.slice(1))}>{children}</a>
  ) : (
    children
  );
}

function leaf({ type, content }: Token): ComponentChild {
  if (type === 'code_inline') return <code>{content}</code>;
  if (type === 'fence' || type === 'code_block') return <pre class="code">{content}</pre>;
  return type === 'softbreak' ? ' ' : content;
}

/** Takes tokens up to the one that closes the element that is open. */
function elementsOf(tokens: Token[], page: string): ComponentChild[] {
  const elements: ComponentChild[] = [];
  for (let token = tokens.shift(); token && token.nesting >= 0; token = tokens.shift()) {
    const id = token.type === 'heading_open' ? anchorOf(tokens[0]?.content ?? '') : undefined;
    const isEmptyHeader = token.type === 'th_open' && tokens[0]?.content === '';
    if (token.nesting === 0) elements.push(token.children ? elementsOf([...token.children], page) : leaf(token));
    else if (token.tag === 'a') elements.push(link(String(token.attrGet('href')), page, elementsOf(tokens, page)));
    else elements.push(h(isEmptyHeader ? 'td' : token.tag, { id }, elementsOf(tokens, page)));
  }
  return elements;
}

/** Makes elements of Markdown, with no markup on the way: the content security policy allows none. */
export function rendered(text: string, page: string): ComponentChild[] {
  return elementsOf(new MarkdownIt().parse(text.replace(/<!--[^]*?-->/g, ''), {}), page);
}
