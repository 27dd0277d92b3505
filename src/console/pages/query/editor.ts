import {
  acceptCompletion,
  autocompletion,
  closeCompletion,
  completionKeymap,
  ifNotIn,
  type CompletionSource,
} from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap, isolateHistory } from '@codemirror/commands';
import { keywordCompletionSource } from '@codemirror/lang-sql';
import { bracketMatching, syntaxHighlighting } from '@codemirror/language';
import { Prec, StateEffect, StateField } from '@codemirror/state';
import {
  Decoration,
  drawSelection,
  EditorView,
  highlightSpecialChars,
  keymap,
  lineNumbers,
  placeholder,
  type DecorationSet,
} from '@codemirror/view';
import { dialect, highlighter } from '../../parts/sql-language.js';
import { complete } from './completion.js';
import { separators } from './insertion.js';
import type { View } from './views.js';

export interface EditorHost {
  views(): readonly View[];
  onChange(sql: string): void;
  onSelect(hasSelection: boolean): void;
  onRun(): void;
}

const marking = StateEffect.define<DecorationSet>();

/** The place of a refusal, until the text changes. */
const refused = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update: (marks, { docChanged, effects }) =>
    effects.find((effect) => effect.is(marking))?.value ?? (docChanged ? Decoration.none : marks),
  provide: (field) => EditorView.decorations.from(field),
});

/** Chromium, left to type over coloured text, writes an inline style, which the content security policy refuses. */
const typingOver = EditorView.domEventHandlers({
  beforeinput({ inputType, data, isComposing }, view) {
    if (inputType !== 'insertText' || data === null || isComposing || view.state.selection.main.empty) return false;
    view.dispatch(view.state.replaceSelection(data), { userEvent: 'input.type', scrollIntoView: true });
    return true;
  },
});

/** Nothing is offered once the user has left the editor, nor for a new name. */
function whereWanted(source: CompletionSource): CompletionSource {
  return (context) => {
    const isNaming = !context.explicit && context.matchBefore(/\bas\s+\w*/i) !== null;
    return context.view?.hasFocus && !isNaming ? source(context) : null;
  };
}

/** The name, text or sign that starts at `offset`. At the end of the query, its last character. */
function spanAt(sql: string, offset: number): [from: number, to: number] {
  const token = /^("[^"\n]*"|'[^'\n]*'|[\p{L}\p{N}_.]+|\S)/u.exec(sql.slice(offset))?.[0];
  const end = sql.slice(0, offset).trimEnd().length;
  return token ? [offset, offset + token.length] : [Math.max(0, end - 1), end];
}

/** CodeMirror, behind the few things that the page asks of it. */
export class Editor {
  private readonly view: EditorView;

  constructor(parent: HTMLElement, doc: string, host: EditorHost) {
    const names = ifNotIn(['String', 'LineComment', 'BlockComment', 'QuotedIdentifier'], (context) =>
      complete(context, host.views()),
    );
    const extensions = [
      EditorView.cspNonce.of(document.querySelector<HTMLElement>('meta[name=style-nonce]')?.nonce ?? ''),
      EditorView.contentAttributes.of({ 'aria-label': 'SQL', tabindex: '0' }),
      EditorView.lineWrapping,
      EditorView.updateListener.of(({ docChanged, selectionSet }) => {
        if (docChanged) host.onChange(this.sql);
        if (docChanged || selectionSet) host.onSelect(this.selected.trim() !== '');
      }),
      [lineNumbers(), history(), drawSelection(), highlightSpecialChars(), bracketMatching(), placeholder('SELECT …')],
      [dialect.language, syntaxHighlighting(highlighter), refused, typingOver],
      autocompletion({
        override: [names, keywordCompletionSource(dialect, true)].map(whereWanted),
        defaultKeymap: false,
        icons: false,
        maxRenderedOptions: 8,
      }),
      // Enter always starts a line. Tab takes a completion, and otherwise leaves the editor.
      Prec.highest(keymap.of(completionKeymap.filter(({ key }) => key !== 'Enter'))),
      keymap.of([
        { key: 'Mod-Enter', run: (view) => (closeCompletion(view), host.onRun(), true) },
        { key: 'Tab', run: acceptCompletion },
        ...defaultKeymap,
        ...historyKeymap,
      ]),
    ];
    this.view = new EditorView({ parent, doc, extensions });
    this.view.dispatch({ selection: { anchor: this.view.state.doc.length } });
  }

  get sql(): string {
    return this.view.state.doc.toString();
  }

  /** What is to run: the selection, or else all. `from` is its place in the whole. */
  get chosen(): { sql: string; from: number } {
    const { selected } = this;
    return selected.trim() === ''
      ? { sql: this.sql, from: 0 }
      : { sql: selected, from: this.view.state.selection.main.from };
  }

  private get selected(): string {
    const { from, to } = this.view.state.selection.main;
    return this.view.state.sliceDoc(from, to);
  }

  /** Writes a name in place of the selection, or after the word that the cursor is in. */
  insert(name: string): void {
    const { state } = this.view;
    const { main } = state.selection;
    const word = main.empty ? state.wordAt(main.from) : null;
    const { from, to } = word && word.from < main.from ? { from: word.to, to: word.to } : main;
    const before = state.sliceDoc(0, from);
    const [lead, trail] = separators(before, state.sliceDoc(to));
    // A comma goes straight after the item that it ends.
    const start = lead.startsWith(',') ? before.replace(/(?<=\S) +$/, '').length : from;
    const selection = { anchor: start + lead.length + name.length };
    this.view.dispatch({ changes: { from: start, to, insert: lead + name + trail }, selection, scrollIntoView: true });
    this.view.focus();
  }

  /** One undo brings back what was there. */
  replace(sql: string): void {
    const changes = { from: 0, to: this.view.state.doc.length, insert: sql };
    this.view.dispatch({ changes, annotations: isolateHistory.of('full') });
    this.goTo(Infinity);
  }

  /** Marks the place of a refusal. Without one, it takes the mark away. */
  mark(offset: number | undefined): void {
    const [from, to] = offset === undefined ? [0, 0] : spanAt(this.sql, offset);
    const marks = Decoration.set(from < to ? [Decoration.mark({ class: 'refused' }).range(from, to)] : []);
    this.view.dispatch({ effects: [marking.of(marks), ...(from < to ? [EditorView.scrollIntoView(from)] : [])] });
  }

  goTo(offset: number): void {
    this.view.dispatch({ selection: { anchor: Math.min(offset, this.view.state.doc.length) }, scrollIntoView: true });
    this.view.focus();
  }

  destroy(): void {
    this.view.destroy();
  }
}
