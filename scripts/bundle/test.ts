/**
 * `npm run bundle:test [-- --arch arm64] [--only PATH]`: runs the firmware tests on a bundle's
 * programs. Those of another architecture run under QEMU's user-mode emulation, and Node does not.
 */
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { packagePath } from '../../host/paths.js';
import { cachedBuild } from '../../host/setup/job.js';
import { ensurePackages } from '../../host/setup/packages.js';
import { unpackPackages } from '../../host/setup/sources.js';
import { TARGET } from '../../host/setup/toolchain.js';
import { architecture, requireTarball, script } from './script.js';
import { type Architecture, ARCHITECTURES, mendLinks, SYSROOT_SUITE } from './sysroot.js';

/** About five minutes under emulation, where the tests of random programs take far longer. */
const FIRMWARE_TESTS = [
  ...['examples/driver', 'cpu/pipeline', 'cpu/sploop', 'cpu/interrupts'],
  ...['link/port', 'link/migration', 'soc/edma3', 'runtime/runtime.test'],
];

/** Only the libraries that a bundle may count on, at the oldest version. */
function ensureLibraries(arch: Architecture): Promise<string> {
  return cachedBuild({
    name: `libraries-${arch}`,
    inputs: SYSROOT_SUITE,
    async build(job) {
      const from = { suite: SYSROOT_SUITE, arch: ARCHITECTURES[arch].debian };
      await unpackPackages(job, from, ['libc6', 'libgcc-s1'], job.out);
      mendLinks(job.out);
    },
  });
}

/**
 * What goes before a command so that it can start this architecture's programs. Since Linux 6.7 a
 * user namespace has a binfmt_misc of its own, so the rest of the machine is not affected.
 */
async function emulation(arch: Architecture): Promise<string[]> {
  await ensurePackages(['qemu-user']);
  const { cpu, elfMachine } = ARCHITECTURES[arch];
  const rule = `:${arch}:M:18:\\x${elfMachine.toString(16)}\\x00::/usr/bin/qemu-${cpu}:`;
  const register = `mount -t binfmt_misc none /proc/sys/fs/binfmt_misc &&
    printf %s "$0" >/proc/sys/fs/binfmt_misc/register && exec "$@"`;
  return [
    ...['unshare', '--map-root-user', '--mount', 'sh', '-c', register, rule],
    ...['env', `QEMU_LD_PREFIX=${await ensureLibraries(arch)}`],
  ];
}

const OPTIONS = { arch: { type: 'string' }, only: { type: 'string', multiple: true } } as const;

await script(OPTIONS, async ({ values }) => {
  const arch = architecture(values.arch);
  const tarball = requireTarball(arch);
  const isForeign = arch !== process.arch;
  const prefix = isForeign ? await emulation(arch) : [];
  const top = mkdtempSync(join(tmpdir(), 'vlynq-bundle-'));
  // A user's may have a space in its path.
  const folder = join(top, 'the bundle');
  try {
    mkdirSync(folder);
    execFileSync('tar', ['-xf', tarball, '--strip-components=1', '-C', folder]);
    // vlynq refuses a bundle that is not for Node's architecture, so its programs are named.
    const variables = isForeign
      ? [
          `VLYNQ_QEMU=${folder}/qemu/qemu-system-c6x`,
          `VLYNQ_TOOLCHAIN=${folder}/toolchain`,
          `VLYNQ_GDB=${folder}/gdb/${TARGET}-gdb`,
        ]
      : [`VLYNQ_BUNDLE=${folder}`];
    // The Wasm core's machine code is cached under one name for every architecture.
    variables.push(`VLYNQ_CACHE=${top}/cache`);
    const own = Object.keys(process.env).filter((name) =>
      /^(VLYNQ_(QEMU|TOOLCHAIN|GDB|\w+_TARBALL)|WASMTIME_DIR)$/.test(name),
    );
    const [command = '', ...args] = [
      ...[...prefix, 'env', ...own.map((name) => `--unset=${name}`), ...variables],
      ...['node_modules/.bin/vitest', 'run', ...(values.only ?? FIRMWARE_TESTS)],
    ];
    const { status } = spawnSync(command, args, { cwd: packagePath(''), stdio: 'inherit' });
    process.exitCode = status ?? 1;
  } finally {
    rmSync(top, { recursive: true, force: true });
  }
});
