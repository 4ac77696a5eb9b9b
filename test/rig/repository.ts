/** Makes the machine's project a git repository of `count` commits, topped by a merge. */
export function commitHistory(machine, count) {
  const commit = (branch, n, message, parents = '') =>
    `commit refs/heads/${branch}\nmark :${n}\ncommitter Test <test@example.invalid> ${1_790_000_000 + n} +0000\ndata <<END\n${message}\nEND\n${parents}\n`;
  const changes = Array.from({ length: count }, (_, at) =>
    commit(
      'main',
      at + 1,
      `Change number ${at + 1}\n\nThe reason for change ${at + 1}, at some length.`,
    ),
  );
  const history = machine.put(
    `${machine.root}/history`,
    [
      ...changes,
      commit('side', count + 1, 'Work on the side', `from :${count}\n`),
      commit('main', count + 2, 'Merge the side branch', `merge :${count + 1}\n`),
    ].join(''),
  );
  return machine.sh(`git init -q -b main && git fast-import --quiet <'${history}'`);
}
