import { defineConfig } from 'vitest/config';

// The tests' own limits are in virtual time. This one only ends a test that hangs on the host.
export default defineConfig({ test: { testTimeout: 120_000 } });
