#!/usr/bin/env node
// Runs the project-mcp binary from the npm package for this platform, as if it had been started directly.
'use strict';

const { spawn } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

/** @typedef {{name: string, version: string, optionalDependencies?: Record<string, string>}} Manifest */
/** @typedef {import('node:child_process').ChildProcess} ChildProcess */

/** @type {NodeJS.Signals[]} */
const forwardedSignals = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGCONT', 'SIGWINCH'];

/**
 * @param {string} message
 * @returns {never}
 */
function fail(message) {
  fs.writeSync(2, `project-mcp: ${message}\n`);
  process.exit(1);
}

/**
 * @param {string} file
 * @returns {Manifest}
 */
function readManifest(file) {
  return JSON.parse(fs.readFileSync(file, 'utf8'));
}

/** @returns {string} The path of an executable binary of the launcher's own version. */
function findBinary() {
  const launcher = readManifest(path.join(__dirname, '..', 'package.json'));
  const platform = `${process.platform}-${process.arch}`;
  const name = `${launcher.name}-${platform}`;
  const offered = Object.keys(launcher.optionalDependencies ?? {});
  if (!offered.includes(name)) {
    const platforms = offered.map((other) => other.slice(launcher.name.length + 1)).join(', ');
    fail(`this release has no binary for ${platform}, only for ${platforms}. Build one from the source, with Go.`);
  }

  let manifestFile;
  try {
    manifestFile = require.resolve(`${name}/package.json`);
  } catch {
    fail(
      `the binary is in the optional dependency ${name}, which is not installed. Install again without ` +
        `--omit=optional or --no-optional. If you install from files, name that package's file too.`,
    );
  }
  const { version } = readManifest(manifestFile);
  if (version !== launcher.version) {
    fail(`${launcher.name} has version ${launcher.version}, but ${name} has ${version}. Install both of one version.`);
  }

  const program = process.platform === 'win32' ? 'project-mcp.exe' : 'project-mcp';
  const binary = path.join(path.dirname(manifestFile), 'bin', program);
  try {
    fs.accessSync(binary, fs.constants.X_OK); // A failed execve aborts some versions of Node.js.
  } catch {
    fail(`${binary} is missing or not executable. Install ${name} again.`);
  }
  return binary;
}

/**
 * Starts the binary on the launcher's streams, and ends the launcher as the binary ends.
 * @param {string} binary
 * @param {string[]} args
 * @param {{detached: boolean}} options
 * @returns {ChildProcess}
 */
function start(binary, args, { detached }) {
  const child = spawn(binary, args, { stdio: 'inherit', detached });
  child.on('error', (error) => fail(`cannot run ${binary}: ${error.message}`));
  child.on('close', (code, signal) => {
    if (signal === null) {
      process.exit(code);
    }
    process.removeAllListeners(signal);
    process.kill(process.pid, signal);
    process.exit(128 + os.constants.signals[signal]); // Node.js ignores some signals, such as SIGPIPE.
  });
  return child;
}

/**
 * The console gives Ctrl-C to both processes, and Node.js ends its children when it is killed.
 * @param {string} binary
 * @param {string[]} args
 */
function runOnWindows(binary, args) {
  for (const signal of ['SIGINT', 'SIGBREAK']) {
    process.on(signal, () => {});
  }
  start(binary, args, { detached: false });
}

/**
 * A second signal makes the binary skip its orderly stop, and Node.js cannot tell whether a signal went to its whole
 * process group, as Ctrl-C does. So the binary gets a session of its own, which only forwarded signals reach.
 * @param {string} binary
 * @param {string[]} args
 */
function runInOwnSession(binary, args) {
  for (const signal of forwardedSignals) {
    process.on(signal, () => child.kill(signal));
  }
  process.on('SIGTSTP', () => {
    child.kill('SIGSTOP'); // The kernel discards SIGTSTP for a process group that has no parent in its session.
    process.kill(process.pid, 'SIGSTOP');
  });
  // SIGKILL cannot be forwarded, but it closes this shell's input. The shell starts first, because a new process is in
  // the launcher's group for a moment: a Ctrl-C that the running binary outlives would end it there.
  const watchdog = spawn('/bin/sh', ['-c', 'read pid || exit; read line; kill -KILL "$pid"'], {
    stdio: ['pipe', 'ignore', 'ignore'],
    detached: true,
  });
  watchdog.on('error', () => {}); // An image without a shell can still run the binary.
  watchdog.stdin?.on('error', () => {});
  const child = start(binary, args, { detached: true });
  if (child.pid === undefined) {
    return;
  }
  watchdog.stdin?.write(`${child.pid}\n`);
  child.on('exit', () => watchdog.kill('SIGKILL')); // The binary's id may now be given to another process.
}

const binary = findBinary();
const args = process.argv.slice(2);
if (process.platform === 'win32') {
  runOnWindows(binary, args);
} else if (process.execve) {
  process.execve(binary, [binary, ...args], process.env); // From Node.js 22.15, the binary replaces the launcher.
} else {
  runInOwnSession(binary, args);
}
