import { Refusal } from '../../../common/refusal.js';
import { NULL_TYPE } from '../../../sql/types/conversion.js';
import type { Enforcer } from '../../enforcer.js';
import type { RowAccessRule } from './kind.js';

export const enforcer: Enforcer<RowAccessRule> = {
  async view(builder, rule) {
    const inputs = rule.columns.map((name) => builder.input(name));
    const passes = await builder.compute(rule, inputs, 'BOOLEAN', (body, types) => {
      const type = types.of(body);
      if (type === 'BOOLEAN' || type === NULL_TYPE) return;
      throw new Refusal('INVALID_ARGUMENT', `It gives a ${type}.`, 'Make it a condition: TRUE keeps the row.');
    });
    builder.keepRows(passes);
  },
};
