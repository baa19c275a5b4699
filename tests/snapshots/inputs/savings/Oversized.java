package savings;

/** The compiler copies a `finally` block twice, so this method is too large to take probes. */
class Oversized {
    static void count(int[] c) {
        try { c[0] += c[0] + c[0] + c[0] + c[0]; } finally {
        try { c[0] += c[0] + c[0] + c[0] + c[0]; } finally {
        try { c[0] += c[0] + c[0] + c[0] + c[0]; } finally {
        try { c[0] += c[0] + c[0] + c[0] + c[0]; } finally {
        try { c[0] += c[0] + c[0] + c[0] + c[0]; } finally {
        try { c[0] += c[0] + c[0] + c[0] + c[0]; } finally {
        try { c[0] += c[0] + c[0] + c[0] + c[0]; } finally {
        try { c[0] += c[0] + c[0] + c[0] + c[0]; } finally {
        try { c[0] += c[0] + c[0] + c[0] + c[0]; } finally {
        try { c[0] += c[0] + c[0] + c[0] + c[0]; } finally {
        c[0]++;
        }}}}}}}}}}
    }
}
