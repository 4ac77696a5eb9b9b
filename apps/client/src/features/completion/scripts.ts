export const SHELLS = ['bash', 'zsh', 'fish'] as const;
export type Shell = (typeof SHELLS)[number];

interface Script {
  /** It asks claude-turbo each time, so it stays right after an upgrade. With no answer it offers files. */
  text: string;
  /** One candidate, as the script reads it. */
  line(word: string, meaning: string): string;
}

export const SCRIPTS: Record<Shell, Script> = {
  bash: {
    line: (word) => word,
    text: `_claude_turbo() {
  local IFS=$'\\n'
  COMPREPLY=($(claude-turbo completion bash --next -- "\${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null))
}
complete -o default -F _claude_turbo claude-turbo
`,
  },
  zsh: {
    line: (word, meaning) => (meaning ? `${word}:${meaning}` : word),
    text: `#compdef claude-turbo
_claude-turbo() {
  local -a found
  found=(\${(f)"$(claude-turbo completion zsh --next -- "\${(@)words[2,CURRENT]}" 2>/dev/null)"})
  if (( $#found )); then _describe claude-turbo found; else _files; fi
}
if [[ $funcstack[1] == _claude-turbo ]]; then
  _claude-turbo
else
  (( $+functions[compdef] )) || { autoload -U compinit && compinit; }
  compdef _claude-turbo claude-turbo
fi
`,
  },
  fish: {
    line: (word, meaning) => `${word}\t${meaning}`,
    text: `function __claude_turbo_complete
    set -l before (commandline -opc)
    set -e before[1]
    set -l current (commandline -ct)
    set -l found (claude-turbo completion fish --next -- $before "$current" 2>/dev/null)
    if set -q found[1]
        printf '%s\\n' $found
    else
        __fish_complete_path "$current"
    end
end
complete -c claude-turbo -f -a '(__claude_turbo_complete)'
`,
  },
};
