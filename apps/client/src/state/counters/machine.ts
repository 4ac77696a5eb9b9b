import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { networkInterfaces } from 'node:os';
import { join } from 'node:path';
import * as z from 'zod/mini';

const digests = z.record(z.string(), z.string());

/** Digests of what tells a copy of our folder from the original. They never leave the machine. */
export const machineSchema = z.object({
  /** What no reboot, upgrade or change of network alters. */
  traits: digests,
  /** The address of each network card, by its name. Cards come and go. */
  cards: digests,
});

export type Machine = z.infer<typeof machineSchema>;

/** @param root Where the system's own files are. */
export function describeMachine(folder: string, root = '/'): Machine {
  const { ino, birthtimeMs, ctimeMs } = statSync(folder);
  // Where a file system keeps no birth time, Node gives 0 or the ctime.
  const hasBirthTime = birthtimeMs > 0 && birthtimeMs !== ctimeMs;
  // Elsewhere a copy can keep its birth time. On Linux it cannot, and a remount can change an inode.
  const inode = process.platform === 'linux' ? 0 : ino;
  const traits = {
    folder: hasBirthTime ? `${inode} ${birthtimeMs}` : undefined,
    machine_id: readSystemFile(root, 'etc/machine-id'),
    // This is a container's id. The name that os.hostname() gives can come from DHCP.
    name: readSystemFile(root, 'etc/hostname'),
  };
  return { traits: digestsOf(Object.entries(traits)), cards: digestsOf(networkCards(root)) };
}

/** What only one of the two shows proves nothing, and one card in common outweighs the others. */
export function isSameMachine(a: Machine, b: Machine): boolean {
  const differ = (kind: keyof Machine) =>
    Object.entries(a[kind]).some(([name, value]) => (b[kind][name] ?? value) !== value);
  const shareACard = Object.values(a.cards).some((card) => Object.values(b.cards).includes(card));
  return !differ('traits') && (shareACard || !differ('cards'));
}

type Fact = [name: string, value: string | undefined];

/** Only addresses that came with a card, real or virtual. Wi-Fi, VPNs and bridges make theirs up. */
function networkCards(root: string): Fact[] {
  const cards = join(root, 'sys/class/net');
  try {
    if (process.platform === 'linux' || root !== '/') {
      return readdirSync(cards)
        .filter((name) => readSystemFile(cards, name, 'addr_assign_type') === '0')
        .filter((name) => readSystemFile(cards, name, 'device/uevent') !== undefined)
        .map((name) => [name, readSystemFile(cards, name, 'address')]);
    }
    return Object.entries(networkInterfaces())
      .map(([name, addresses]): Fact => [name, addresses?.[0]?.mac])
      .filter(([, mac = '']) => /^.[048c]:/.test(mac) && mac !== '00:00:00:00:00:00');
  } catch {
    // A sandbox may hide the network.
    return [];
  }
}

function readSystemFile(...path: string[]): string | undefined {
  try {
    return readFileSync(join(...path), 'utf8').trim();
  } catch {
    return undefined;
  }
}

function digestsOf(facts: Fact[]): Record<string, string> {
  const digest = (text: string) => createHash('sha256').update(text).digest('hex').slice(0, 16);
  return Object.fromEntries(
    facts.flatMap(([name, value]) => (value ? [[name, digest(value)]] : [])),
  );
}
