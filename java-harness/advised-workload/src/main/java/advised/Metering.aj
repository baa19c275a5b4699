package advised;

/** Folds the result of every call into the checksum, so that no advice execution is dead code. */
aspect Metering {
    static long digest;

    pointcut anyCall(): call(int Bank.*(..)) || call(int Account.*(..));

    int around(): anyCall() {
        int result = proceed();
        digest = digest * 31 + result;
        return result;
    }
}
