import { html } from './markup.ts';

export const STYLE = html`<style>
  :root {
    color-scheme: light dark;
    --page: #f6f6f3;
    --card: #fff;
    --text: #1c1e21;
    --quiet: #5b6168;
    --line: #e2e3e0;
    --cost: #3b6fb6;
    --added: #c2571a;
    --replayed: #12664f;
    --modelled: #5fb89a;
  }
  @media (prefers-color-scheme: dark) {
    :root {
      --page: #15171a;
      --card: #1f2226;
      --text: #e9eaec;
      --quiet: #a2a8b0;
      --line: #34383e;
      --cost: #7aa7e6;
      --added: #f0a070;
      --replayed: #a5ecd3;
      --modelled: #35987a;
    }
  }
  * {
    box-sizing: border-box;
  }
  body {
    max-width: 60rem;
    margin: 0 auto;
    padding: 1.5rem 1rem;
    background: var(--page);
    color: var(--text);
    font:
      16px/1.45 system-ui,
      sans-serif;
    font-variant-numeric: tabular-nums;
  }
  h1 {
    margin: 0;
    font-size: 1.6rem;
    line-height: 1.25;
  }
  h2 {
    margin: 2rem 0 0.6rem;
    font-size: 1.2rem;
  }
  h3 {
    margin: 0;
    font-size: 1rem;
  }
  .quiet {
    margin: 0.3rem 0;
    color: var(--quiet);
    font-size: 0.9rem;
  }
  .cards {
    display: grid;
    gap: 0.75rem;
    grid-template-columns: repeat(auto-fit, minmax(min(22rem, 100%), 1fr));
  }
  .card {
    padding: 0.9rem 1rem;
    overflow-x: auto;
    background: var(--card);
    border: 1px solid var(--line);
    border-radius: 8px;
  }
  .wide {
    grid-column: 1 / -1;
  }
  .label {
    display: flex;
    justify-content: space-between;
    gap: 1rem;
    margin-top: 0.6rem;
  }
  .label > :first-child {
    overflow-wrap: anywhere;
  }
  .label > :last-child {
    white-space: nowrap;
  }
  .card > .label:first-child {
    margin-top: 0;
  }
  .bar {
    display: block;
    width: 100%;
    height: 10px;
    margin-top: 0.2rem;
    background: var(--line);
    border-radius: 3px;
  }
  .cost {
    fill: var(--cost);
  }
  .chart {
    display: block;
    width: 100%;
    height: 12rem;
    border-block: 1px solid var(--line);
  }
  .key {
    margin-left: 0.5rem;
    white-space: nowrap;
  }
  .added {
    fill: var(--added);
  }
  .replayed {
    fill: var(--replayed);
  }
  .modelled,
  .saved {
    fill: var(--modelled);
  }
  code {
    color: var(--cost);
    font-size: 0.9rem;
    user-select: all;
  }
  table {
    width: 100%;
    border-collapse: collapse;
    font-size: 0.9rem;
  }
  th,
  td {
    padding: 0.3rem 0 0.3rem 0.9rem;
    text-align: right;
    white-space: nowrap;
  }
  td {
    border-top: 1px solid var(--line);
  }
  tr > :first-child {
    padding-left: 0;
    text-align: left;
    white-space: normal;
  }
  footer {
    margin-top: 2rem;
  }
</style>`;
