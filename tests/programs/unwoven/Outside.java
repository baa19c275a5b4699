package unwoven;

class Outside {
    static int work() {
        return 3;
    }
}
