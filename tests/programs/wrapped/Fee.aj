package wrapped;

aspect Fee {
    void around(int amount): execution(void Main.deposit(int)) && args(amount) {
        proceed(amount - 2);
    }
}
