import { scansOf } from '../../../sql/plan/walk.js';
import { viewOf } from '../../governed-view.js';
import { rowLimit } from './kind.js';

export const enforcer = {
  output(query) {
    const uses = scansOf(query.plan).flatMap((scan) => viewOf(scan).usesOf(rowLimit));
    const limit = Math.min(...uses.map(({ rule }) => rule.rows));
    const rewrite = ({ plan, columns }) => ({
      plan: { kind: 'sort', input: plan, order: [], distinctOn: [], limit },
      columns,
    });
    return { nullified: [], notices: [], rewrite };
  },
};
