/** Whether there is a Docker engine to use. LOCAL_SERVERS=1 says no without looking for one. */
export async function hasContainerEngine(): Promise<boolean> {
  if (process.env.LOCAL_SERVERS === '1') return false;
  const { getContainerRuntimeClient } = await import('testcontainers');
  return getContainerRuntimeClient().then(
    () => true,
    () => false,
  );
}
