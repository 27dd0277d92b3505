import type { ErrorCode } from '../common/refusal.js';

/** Why a template cannot be read, or cannot be rendered with the arguments given. */
export class TemplateError extends Error {
  override readonly name = 'TemplateFault';

  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly remedy: string,
    /** The line of the template's text, from 1. Whoever first knows it fills it in. */
    public line?: number,
  ) {
    super(message);
  }
}

export function syntaxError(message: string, remedy: string, line?: number): TemplateError {
  return new TemplateError('SYNTAX_ERROR', message, remedy, line);
}

export function argumentError(message: string, remedy: string, line?: number): TemplateError {
  return new TemplateError('INVALID_ARGUMENT', message, remedy, line);
}

export function limitError(message: string, line?: number): TemplateError {
  return new TemplateError('LIMIT_EXCEEDED', message, 'Pass shorter arguments, or make the template simpler.', line);
}

/** Someone's text in quotes, short enough for a message. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 80 ? `${text.slice(0, 80)}…` : text);
}
