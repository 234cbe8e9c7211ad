import type { Page as Tab } from 'playwright-core';

/** The permission's names, from the newest Chromium to the oldest that has it. */
const PERMISSIONS = [
  ['localNetworkAccess', 'localNetwork', 'loopbackNetwork'],
  ['localNetworkAccess'],
] as const;

/**
 * Lets a page call private addresses. Chromium does not know where a page that it was handed came from, and treats it as
 * public. It is asked directly, because only recent versions of Playwright know this permission.
 */
export async function allowLocalNetwork(tab: Tab, url: string): Promise<void> {
  const devtools = await tab.context().newCDPSession(tab);
  const { browserContextId } = (await devtools.send('Target.getTargetInfo')).targetInfo;
  const { origin } = new URL(url);
  for (const permissions of PERMISSIONS) {
    try {
      await devtools.send('Browser.grantPermissions', {
        origin,
        browserContextId,
        permissions: [...permissions],
      });
      return;
    } catch {
      // An older Chromium has neither the check nor the permission.
    }
  }
}
