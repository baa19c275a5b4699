package labels;

/** Counts the library's calls, and cuts each boxed line that it returns to a label's width of 32. */
public aspect Guard {
    long calls;

    pointcut library(): execution(public * org.apache.commons.lang3..*(..));

    Object around(): library() {
        calls++;
        Object result = proceed();
        int width = 22; // The seeded fault.
        if (result instanceof String && ((String) result).startsWith("|")) {
            String text = (String) result;
            return text.substring(0, Math.min(text.length(), width));
        }
        return result;
    }
}
