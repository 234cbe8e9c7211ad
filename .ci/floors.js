// Prints the oldest version of each peer that package.json allows, as arguments for `npm install`.
/* global console */
import { readFileSync } from 'node:fs';

const { peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
for (const [name, range] of Object.entries(peerDependencies))
  console.log(`${name}@${/\d+\.\d+\.\d+/.exec(range)}`);
