package adjusted;

aspect Cap {
    long around(int asked): execution(long Main.charge(..)) && args(*, asked) {
        Main.capped++;
        return 2 * proceed(Math.min(asked, 100));
    }
}
