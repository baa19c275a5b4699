create table account (name varchar(20) primary key, balance int);
insert into account values ('ada', 100);
