import type { LogFilter } from '../filter.ts';

export const docker: LogFilter = {
  command: /^(?:docker|podman)(?:[ -]compose| buildx)? (?:build|pull|push|up|run)\b/,
  signature:
    /^#\d+ (?:\[internal\] load |DONE \d|CACHED$)|^[0-9a-f]{12}: Pull(?:ing fs layer| complete)/,
  noise: [
    /^#\d+ (?:DONE [\d.]+s$|CACHED$|\[internal\] load |transferring |resolve |(?:extracting )?sha256:|exporting (?:layers|manifest|config))/,
    /^ ?[0-9a-f]{12}:? (?:Pulling fs layer|Waiting|Downloading|Verifying Checksum|Download complete|Extracting|Pull complete|Already exists|Preparing|Pushed|Layer already exists)/,
    /^ ---> (?:Running in )?[0-9a-f]{12}$/,
  ],
};
