FROM node:22-slim AS build
WORKDIR /app
COPY . .
# COPY keeps the checkout's modes, and the server runs as a user who does not own these files.
RUN chmod -R a+rX .
RUN npm ci --ignore-scripts --no-audit
RUN npx nx run @claude-turbo/ingest:build
# The optional packages include the embedded Postgres, so the image needs a DATABASE_URL.
RUN npm ci --ignore-scripts --no-audit --omit=dev --omit=optional --workspace apps/ingest

FROM node:22-slim
WORKDIR /app
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/libs/model-params libs/model-params
COPY --from=build /app/apps/ingest apps/ingest
COPY --from=build /app/prisma/migrations prisma/migrations
ENV NODE_ENV=production HOST=0.0.0.0 PORT=9848
USER node
EXPOSE 9848
CMD ["node", "apps/ingest/dist/main.js"]
