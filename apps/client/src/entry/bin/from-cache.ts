#!/usr/bin/env node
// Stands in for each program that is large, and that somebody waits for.
import { runBundle } from './code-cache.ts';

export const cacheSoFar = runBundle(import.meta.filename);
