package boundpoint;

/** After Xu and Rountev (2008), Figures 1 and 2: four advices nested at one shadow. */
public class Main implements Listener {
    @Override
    public void changed(String property, int from, int to) {
        System.out.println(property + ": " + from + " -> " + to);
    }

    public static void main(String[] args) {
        Point point = new Point();
        point.listen(new Main());
        point.moveTo(4, 7);
        System.out.println("after moveTo: " + point);
        point.setX(9);
        point.setY(-1);
        System.out.println("after the setters: " + point);
    }
}
