import type { Lever } from '../engine/lever.ts';

interface State {
  /** The skills that are listed in short and have not been called, and the threshold at the time. */
  shortened: string[];
  threshold?: number;
}

/** Skills share the user's history with tools, and must not share a name with one. */
const keyOf = (skill: string) => `skill ${skill}`;

/** Lists the skills that this user never calls by their name and first sentence only. */
export const skillList: Lever<State> = {
  id: 'C6_skill_list',
  actsOn: 'attachments',
  newState: () => ({ shortened: [] }),

  decide(event, { params: { enabled, threshold }, state }) {
    switch (event.kind) {
      case 'skills-listed': {
        const { skills, history } = event;
        const unused = skills.filter((skill) => {
          const key = keyOf(skill);
          if (!enabled || history.some(({ used }) => used.includes(key))) return false;
          return history.filter(({ offered }) => offered.includes(key)).length >= threshold;
        });
        const noted = { kind: 'note-tool-use' as const, offered: skills.map(keyOf), used: [] };
        return unused.length > 0 ? [noted, { kind: 'shorten-skills', skills: unused }] : [noted];
      }
      case 'skills-shortened':
        Object.assign(state, { shortened: [...event.skills], threshold });
        return [{ kind: 'fire', threshold }];
      case 'skill-called': {
        const noted = { kind: 'note-tool-use' as const, offered: [], used: [keyOf(event.skill)] };
        if (!state.shortened.includes(event.skill)) return [noted];
        state.shortened = [];
        return [noted, { kind: 'override', threshold: state.threshold ?? threshold }];
      }
      default:
        return [];
    }
  },
};
