package hotel;

final class Hotels {
    private Hotels() {}

    static Desk small() {
        Desk desk = new Desk();
        desk.addRoom(new Room(1, 1, 50));
        desk.addRoom(new Room(2, 2, 80));
        desk.addRoom(new Room(3, 4, 120));
        return desk;
    }
}
