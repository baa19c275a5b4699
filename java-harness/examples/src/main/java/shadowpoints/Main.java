package shadowpoints;

/** After Zhao and Rinard (2003), Figure 1: an aspect gives each point a shadow that follows it. */
public class Main {
    public static void main(String[] args) {
        Point point = new Point(3, 4);
        point.setX(5);
        point.setY(8);
        int shadows = Shadowing.shadowsCast();
        System.out.println("shadows cast: " + shadows);
    }
}
