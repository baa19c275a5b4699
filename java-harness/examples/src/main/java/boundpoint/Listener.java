package boundpoint;

interface Listener {
    void changed(String property, int from, int to);
}
