/** A stack frame of the JDK, a test framework or a build tool. */
export const JVM_FRAME =
  /^\s+at (?:app\/\/)?(?:java|jdk|sun|org\.(?:junit|testng|gradle|apache\.maven))\./;
