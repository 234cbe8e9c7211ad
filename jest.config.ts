/** @jest-config-loader esbuild-register */
import type { Config } from 'jest';

const shared: Config = {
  extensionsToTreatAsEsm: ['.ts'],
  // Types are checked once by `npm run check:types`, so each file is only transpiled.
  transform: {
    '\\.ts$': [
      'ts-jest',
      {
        useESM: true,
        tsconfig: {
          module: 'esnext',
          moduleResolution: 'bundler',
          target: 'es2023',
          isolatedModules: true,
          esModuleInterop: true,
        },
      },
    ],
  },
  moduleNameMapper: {
    '^rxscrape$': '<rootDir>/src/index.ts',
    '^rxscrape/(.*)$': '<rootDir>/src/$1/index.ts',
    '^(\\.{1,2}/.*)\\.js$': '$1',
  },
  modulePathIgnorePatterns: ['<rootDir>/dist'],
};

export default {
  maxWorkers: 2,
  // Node never frees the modules of a finished test file. A worker with a gigabyte of them is slow, also to exit.
  workerIdleMemoryLimit: '350MB',
  testTimeout: 30_000,
  // Instrumented code would break the functions that we send to Chromium.
  coverageProvider: 'v8',
  collectCoverageFrom: ['src/**/*.ts', '!src/**/*.d.ts'],
  coverageReporters: ['text-summary', 'json-summary', 'html'],
  projects: [
    {
      ...shared,
      displayName: 'unit',
      // Its workers restart often, and each would have to load TypeScript for ts-jest.
      transform: { '\\.ts$': '<rootDir>/test/support/transform.js' },
      testMatch: ['**/*.test.ts'],
      testPathIgnorePatterns: ['/test/services/'],
    },
    { ...shared, displayName: 'services', testMatch: ['**/test/services/**/*.test.ts'] },
  ],
} satisfies Config;
