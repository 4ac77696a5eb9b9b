import { expect, test } from 'vitest';
import { declarationLines } from './declaration-lines.ts';
import { ParserProcess } from './parser-process.ts';

// A line that starts with `»` belongs in the outline.
const SAMPLES = {
  'a.ts': `»import { a } from 'a';
»const text = \`
function inString() {}
\`;
»export interface Shape {
»  sides: number;
}
»namespace Inner {
»  const kept = 1;
}
@Component()
»export class Box {
»  size = 1;
»  open(): void {
    const local = 1;
  }
}`,
  'a.tsx': `»export const App = () => {
  const [n] = useState(0);
»  const save = useCallback(() => {
    send(n);
  });
  const rows = items.map((item) => {
    return <li>{item}</li>;
  });
};`,
  'a.js': `»describe('a box', () => {
»  it('opens', () => {
    const box = open();
  });
});
»exports.run = function () {
  let local;
};`,
  'a.py': `»import os
»LIMIT = 3
@dataclass
»class Box:
»    size: int
»    async def open(self):
        """
        def in_docstring():
        """
        local = 1`,
  'a.go': `»package a
»import "fmt"
»type Box struct {
»	Size int
}
»func (b Box) Open() {
	var local int
}`,
  'a.rs': `»use std::fmt;
#[derive(Debug)]
»enum Kind {
»    Small,
}
»impl Kind {
»    pub fn open(&self) {
        let local = 1;
    }
}`,
  'A.java': `»import java.util.List;
»class Box {
»  private int size;
  @Override
»  public List<String> open() {
    int local = 1;
  }
}`,
  'A.cs': `»using System;
»class Box {
»  private int count;
»  public int Size { get; set; }
  [Fact]
»  public void Open() {
    var local = 1;
  }
}`,
  'a.c': `»#include <stdio.h>
»struct box {
»  int size;
};
static int
»open_box(void) {
  struct box local;
}`,
  'a.cpp': `»namespace shapes {
template <typename T>
»class Box {
 public:
»  void open();
};
}`,
};

test.each(Object.entries(SAMPLES))('%s', async (path, marked) => {
  const source = marked.replaceAll('»', '');
  const numbers = await declarationLines(path, source);
  const lines = source
    .split('\n')
    .map((line, at) => (numbers.includes(at + 1) ? `»${line}` : line));
  expect(lines.join('\n')).toBe(marked);
});

test('wide characters, CRLF and a syntax error move no number', async () => {
  const source = '// 😀\u2028\r\nfunction a() { ) }\r\nfunction b() {}\r\n';
  expect(await declarationLines('a.js', source)).toEqual([2, 3]);
});

test('there is no answer for another language, or for too much source', async () => {
  expect(await declarationLines('a.rb', 'def a; end')).toBeUndefined();
  expect(await declarationLines('a.js', 'let a;\n'.repeat(200_000))).toBeUndefined();
});

test('a worker past its time limit is ended, with no answer to any open question', async () => {
  const parser = new ParserProcess({ timeLimitMs: 1 });
  const answers = await Promise.all([parser.ask('go', 'package a'), parser.ask('go', 'package b')]);
  expect(answers).toEqual([undefined, undefined]);
  expect(parser.ended).toBe(true);
});

test('a worker that cannot load its grammar ends', async () => {
  const parser = new ParserProcess({ timeLimitMs: 60_000 });
  expect(await parser.ask('missing', '')).toBeUndefined();
  expect(parser.ended).toBe(true);
});

test('an idle worker ends', async () => {
  const parser = new ParserProcess({ idleMs: 10, timeLimitMs: 20_000 });
  expect(await parser.ask('go', 'package a')).toEqual([1]);
  await expect.poll(() => parser.ended).toBe(true);
});
