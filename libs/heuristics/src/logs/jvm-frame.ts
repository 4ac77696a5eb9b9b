/** A stack frame of the JDK, JUnit or a build tool. */
export const JVM_FRAME = /^\s+at (?:java|jdk|org\.(?:junit|gradle|apache\.maven))\./;
