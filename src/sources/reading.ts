import type { Report } from './report.js';
import type { ReadSettings } from '../resources/read-settings.js';
import type { Converter } from './converter.js';

/** What every step of reading one source needs. */
export interface Reading {
  readonly settings: ReadSettings;
  readonly converter: Converter;
  readonly report: Report;
}
