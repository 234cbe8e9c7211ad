import { createSecretMasks } from '../../src/crawl/frontier/secret-masks.js';

test('the oldest login tokens are forgotten, and fixed secrets never', () => {
  const secrets = createSecretMasks();
  const token = (index) => `token-${String(index).padStart(12, '0')}`;
  secrets.learn([{ id: 'key', value: 'hunter-key' }]);
  for (let index = 0; index <= 1000; index++)
    secrets.learn([{ id: `t${index}`, value: token(index), isTemporary: true }]);

  const url = `/hunter-key/${token(0)}/${token(1)}/${token(1000)}`;
  const { text, masks } = secrets.mask(url);
  expect(text).toBe(`/REDACTED/${token(0)}/REDACTED/REDACTED`);
  expect(secrets.restore(text, masks, true)).toBe(url);
  expect(createSecretMasks().restore(text, masks, true)).toBeUndefined();
});
