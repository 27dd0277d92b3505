/** A provider's text inside a message: short, and with its control characters spelled out. */
export function shown(text: string): string {
  const short = JSON.stringify(text.length > 80 ? `${text.slice(0, 80)}…` : text);
  return short.replace(/\p{Cc}/gu, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
}
