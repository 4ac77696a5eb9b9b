import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import tls from 'node:tls';

/** Debian and Arch, Fedora and RHEL, openSUSE, then Alpine and the BSDs. */
const USUAL_BUNDLES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/ca-bundle.pem',
  '/etc/ssl/cert.pem',
];
const USUAL_FOLDER = '/etc/ssl/certs';
/** Where a company puts its authority. Only an administrator can add to it. */
const SYSTEM_KEYCHAIN = '/Library/Keychains/System.keychain';
const KEYCHAIN_TIMEOUT_MS = 5000;
const CERTIFICATE = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;

/** Node has this from 22.15. */
const { getCACertificates } = tls as { getCACertificates?: (store: 'system') => string[] };

/** The authorities that Claude Code would trust, with the variables as they are now. */
export function trustedCertificates(): string[] {
  const { CLAUDE_CODE_CERT_STORE: choice = '', NODE_EXTRA_CA_CERTS: extra } = process.env;
  const named = choice.split(',').map((name) => name.trim().toLowerCase());
  const [bundled, system] = [named.includes('bundled'), named.includes('system')];
  const texts = [
    ...(bundled || !system ? tls.rootCertificates : []),
    ...(system || !bundled ? systemStore() : []),
    ...(extra ? [textOf(extra)] : []),
  ];
  // OpenSSL stops at the first damaged entry of a text, and takes long over each repeat.
  const certificates = texts.flatMap((text) => text.match(CERTIFICATE) ?? []);
  return [...new Map(certificates.map((pem) => [pem.replace(/\s/g, ''), pem])).values()];
}

function systemStore(): string[] {
  const { SSL_CERT_FILE: file, SSL_CERT_DIR: folders } = process.env;
  const named = [file, ...(folders?.split(delimiter).flatMap(filesIn) ?? [])];
  if (process.platform === 'darwin' || process.platform === 'win32') {
    return [...(getCACertificates?.('system') ?? keychain()), ...named.map(textOf)];
  }
  // Node keeps its first answer, so it is not asked while a conversation names a store of its own.
  if (getCACertificates && !file && !folders) return getCACertificates('system');
  const usual = [
    file ? undefined : USUAL_BUNDLES.find((path) => existsSync(path)),
    ...(folders ? [] : filesIn(USUAL_FOLDER)),
  ];
  return [...named, ...usual].map(textOf);
}

function keychain(): string[] {
  if (process.platform !== 'darwin') return [];
  const args = ['find-certificate', '-a', '-p', SYSTEM_KEYCHAIN];
  const options = { encoding: 'utf8', timeout: KEYCHAIN_TIMEOUT_MS } as const;
  return [spawnSync('/usr/bin/security', args, options).stdout ?? ''];
}

function filesIn(folder: string): string[] {
  try {
    return readdirSync(folder).map((name) => join(folder, name));
  } catch {
    return [];
  }
}

/** A file that cannot be read vouches for nobody, and is no reason to distrust the others. */
function textOf(path: string | undefined): string {
  try {
    return path && statSync(path).isFile() ? readFileSync(path, 'latin1') : '';
  } catch {
    return '';
  }
}
