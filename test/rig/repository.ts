/** Makes the machine's project a git repository of `count` commits, topped by a merge. */
export function commitHistory(machine, count) {
  return machine.sh(`
    git init -q -b main
    git config user.name Test && git config user.email test@example.invalid
    for n in $(seq ${count}); do
      git commit -q --allow-empty -m "Change number $n" -m "The reason for change $n, at some length."
    done
    git checkout -q -b side && git commit -q --allow-empty -m 'Work on the side'
    git checkout -q main && git merge -q --no-ff side -m 'Merge the side branch'
  `);
}
