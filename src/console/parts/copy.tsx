import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { Icon } from './icon.js';

const SHOWN_MS = 2000;

/** A page that is served without TLS has no `navigator.clipboard`, and copies through the older command. */
export async function copy(text: string): Promise<boolean> {
  if (isSecureContext) {
    return navigator.clipboard.writeText(text).then(
      () => true,
      () => false,
    );
  }
  const fill = (event: ClipboardEvent): void => {
    event.clipboardData?.setData('text/plain', text);
    event.preventDefault();
  };
  document.addEventListener('copy', fill);
  const isCopied = document.execCommand('copy');
  document.removeEventListener('copy', fill);
  return isCopied;
}

export function CopyButton({ text, what }: { text: string; what: string }): VNode {
  const [outcome, setOutcome] = useState('');
  useEffect(() => {
    const timer = outcome ? setTimeout(() => setOutcome(''), SHOWN_MS) : undefined;
    return () => clearTimeout(timer);
  }, [outcome]);
  const onClick = (): void => void copy(text).then((isCopied) => setOutcome(isCopied ? 'Copied' : 'Not copied'));
  return (
    <button type="button" class="quiet small" aria-label={`Copy ${what}`} title={`Copy ${what}`} onClick={onClick}>
      <Icon name={outcome === 'Copied' ? 'check' : 'copy'} />
      <span aria-live="polite">{outcome}</span>
    </button>
  );
}

export function Copyable({ text, what }: { text: string; what: string }): VNode {
  return (
    <span class="copyable">
      <code>{text}</code>
      <CopyButton text={text} what={what} />
    </span>
  );
}
